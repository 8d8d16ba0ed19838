// The entries that wait for the sealer.

import type { Queryable } from "../shared/queryable";

/** Steps from one organization to the next in the key, however many entries each has waiting. */
export const QUEUED_ORGANIZATIONS = `with recursive queued (id) as (
    (select organization_id from trailbook_audit.unsealed order by 1 limit 1)
    union all
    select (select organization_id from trailbook_audit.unsealed where organization_id > queued.id order by 1 limit 1)
    from queued where id is not null
  )
  select id from queued where id is not null`;

/** An entry's id begins with its time in milliseconds, which is real even for an imported entry. */
export function timeOfId(column: string): string {
  return `to_timestamp(('x' || left(replace(${column}::text, '-', ''), 12))::bit(48)::bigint / 1000.0)`;
}

/** Takes an organization's oldest entries off the queue, and gives those that have no leaf yet. */
export async function dequeue(
  database: Queryable,
  organizationId: string,
  limit: number,
): Promise<{ ids: string[]; hasMore: boolean }> {
  const { rows } = await database.query<{ ids: string[]; count: number }>(
    `with taken as (
       delete from trailbook_audit.unsealed where ctid = any(array(
         select ctid from trailbook_audit.unsealed where organization_id = $1 order by id limit $2
       )) returning id
     )
     select (select count(*)::int from taken), to_json(array(
       select id from taken
       where (select true from trailbook_audit.leaves where organization_id = $1 and entry_id = taken.id) is null
       order by id
     )) as ids`,
    [organizationId, limit],
  );
  return { ids: rows[0]?.ids ?? [], hasMore: rows[0]?.count === limit };
}
