import type { Pool, QueryResultRow } from "pg";
import type { Scope } from "./scope";
import type { Sql } from "../../shared/sql";

/** Where the trail is read, and on whose behalf. */
export interface Reader {
  pool: Pool;
  scope: Scope;
}

export async function select<Row extends QueryResultRow>(
  reader: Reader,
  query: Sql,
): Promise<Row[]> {
  return (await reader.pool.query<Row>(query.toQuery())).rows;
}
