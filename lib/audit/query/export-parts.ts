import type { ClientBase } from "pg";
import type { Filter } from "./filter";
import type { Scope } from "./scope";
import type { Sql } from "./sql";
import { whereClause } from "./where";

/** Conditions on the entries table that together select what a filter does, newest part first. */
export async function* exportParts(
  _client: ClientBase,
  scope: Scope,
  filter: Filter,
): AsyncGenerator<Sql> {
  yield whereClause(scope, filter);
}
