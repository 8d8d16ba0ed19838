import type { Queryable } from "../../shared/queryable";

/** Up to this many organizations are read one by one, each through its own search index. */
export const FEW_ORGANIZATIONS = 16;

export async function hasManyLogs(database: Queryable): Promise<boolean> {
  const { rowCount } = await database.query(
    "select 1 from trailbook_audit.logs offset $1 limit 1",
    [FEW_ORGANIZATIONS],
  );
  return rowCount === 1;
}
