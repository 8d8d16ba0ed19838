// A stray is an entry that neither has a leaf nor waits for one.

import { sql, type Sql } from "../../shared/sql";
import { Findings } from "../findings";
import type { Slice } from "./slice";

/** How many entries do not wait to be sealed. */
export async function countSealedEntries({ client, organizationId }: Slice): Promise<number> {
  const { rows } = await client.query<{ sealed: number }>(
    `select ((select count(*) from trailbook_audit.entries where organization_id = $1) - (
       select count(distinct id) from trailbook_audit.unsealed where organization_id = $1
         and exists (select from trailbook_audit.entries where organization_id = $1 and id = unsealed.id offset 0)
         and not exists (select from trailbook_audit.leaves where organization_id = $1 and entry_id = id offset 0)
     ))::float8 as sealed`,
    [organizationId],
  );
  return rows[0]?.sealed ?? 0;
}

/** The time and id of the slice's last entry, or nothing if the slice reaches the end. */
async function endOfSlice({ client, limit }: Slice, remaining: Sql): Promise<string[]> {
  if (limit === Infinity) return [];
  const { rows } = await client.query<{ key: string[] }>(
    sql`select array[created_at::text, id::text] as key from trailbook_audit.entries where ${remaining}
        order by created_at, id offset ${limit - 1} limit 1`.toQuery(),
  );
  return rows[0]?.key ?? [];
}

/** Looks through the next entries. Says whether it reached the last. */
export async function findStrays(slice: Slice): Promise<boolean> {
  const { client, organizationId, state, findings } = slice;
  const [afterTime, afterId] = state.after;
  const remaining = sql`organization_id = ${organizationId}
    and ${afterTime ? sql`(created_at, id) > (${afterTime}::timestamptz, ${afterId}::uuid)` : sql`true`}`;
  state.after = await endOfSlice(slice, remaining);
  const [endTime, endId] = state.after;
  // The separate condition on the time is what stops the index scan.
  const isUpToEnd = endTime
    ? sql`created_at <= ${endTime}::timestamptz and (created_at, id) <= (${endTime}::timestamptz, ${endId}::uuid)`
    : sql`true`;
  const { rows } = await client.query<{ id: string; total: number }>(
    sql`select id, count(*) over ()::int as total from trailbook_audit.entries
        where ${remaining} and ${isUpToEnd}
          and not exists (select from trailbook_audit.leaves where organization_id = ${organizationId} and entry_id = entries.id offset 0)
          and not exists (select from trailbook_audit.unsealed where organization_id = ${organizationId} and unsealed.id = entries.id offset 0)
        limit ${Findings.MAX_NAMED}`.toQuery(),
  );
  for (const { id } of rows) findings.add(`Entry ${id} was inserted: it is not in the log.`);
  findings.count += (rows[0]?.total ?? 0) - rows.length;
  if (endTime) state.scanned += slice.limit;
  return !endTime;
}
