import { hasCitus } from "../../shared/citus";
import type { Queryable } from "../../shared/queryable";

/** Steps from one organization to the next in the index, so it reads one entry of each. */
function stepThrough(table: string, limit?: number): string {
  return `with recursive found (id) as (
      select min(organization_id) from ${table}
      union all
      select (select min(organization_id) from ${table} where organization_id > found.id) from found where id is not null
    )
    select id from found where id is not null limit ${limit ?? "all"}`;
}

/** The organizations that have entries, or some `limit` of them. */
export async function organizationsWithEntries(
  database: Queryable,
  limit?: number,
): Promise<string[]> {
  if (!(await hasCitus(database))) {
    const { rows } = await database.query<{ id: string }>(
      stepThrough("trailbook_audit.entries", limit),
    );
    return rows.map(({ id }) => id);
  }
  // Citus cannot plan a recursive query over many shards, and `distinct` would read every entry.
  const { rows } = await database.query<{ success: boolean; result: string }>(
    "select success, result from run_command_on_shards('trailbook_audit.entries', $1)",
    [`select to_json(array(${stepThrough("%1$s", limit)}))`],
  );
  const failed = rows.find(({ success }) => !success);
  if (failed) throw new Error(`A shard of the trail cannot be read: ${failed.result}`);
  return rows
    .flatMap(({ result }) => JSON.parse(result) as string[])
    .sort()
    .slice(0, limit);
}
