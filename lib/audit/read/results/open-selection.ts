import type { ClientBase } from "pg";
import { inPoolTransaction } from "../../shared/in-transaction";
import { sql, type Sql } from "../../shared/sql";
import type { Filter } from "../filter/filter";
import type { Reader } from "../filter/reader";
import { EVERY_TENANT, type Scope } from "../filter/scope";
import { findSources, NO_SOURCES, type Sources } from "../filter/source";
import { NO_LOOKUPS, whereClause, type Alias } from "../filter/where";
import { findAliases } from "../past-state/find-aliases";
import { chooseParts } from "./choose-parts";
import { findRows } from "./find-rows";
import { Selection, TIME_LIMIT_MS } from "./selection";

function emailsIn({ actor = [], not_actor: unwanted = [] }: Filter): string[] {
  return [...actor, ...unwanted].filter((name) => name.includes("@"));
}

function needsSources({ source, resource_type, not_resource_type }: Filter): boolean {
  return Boolean(source ?? resource_type ?? not_resource_type);
}

/** One record of one organization has one history, whatever keys it has had. */
async function aliasesOf(
  client: ClientBase,
  { resource_id: ids = [], resource_type: types = [], source }: Filter,
  organizationIds: string[],
  sources: Sources,
): Promise<Alias[]> {
  if ([ids, types, organizationIds].some(({ length }) => length !== 1)) return [];
  const [id = "", type = "", organizationId = ""] = [...ids, ...types, ...organizationIds];
  if (organizationId === EVERY_TENANT) return [];
  return findAliases(client, {
    organizationId,
    type,
    id,
    source: source ?? sources.byType.get(type),
  });
}

/** `client` must be in a repeatable read transaction, or a segment could vanish while it is read. */
export async function openSelection(
  client: ClientBase,
  scope: Scope,
  filter: Filter,
  deadline = Infinity,
): Promise<Selection> {
  const organizationIds = await chooseParts(client, scope, filter);
  const userIds = new Map<string, string>();
  for (const actor of emailsIn(filter)) {
    const theirs: Filter = {
      organization_id: filter.organization_id,
      email: [actor.toLowerCase()],
      not_actor_type: ["external"],
    };
    const search = new Selection(client, scope, theirs, organizationIds, NO_LOOKUPS, deadline);
    const [latest] = await findRows(search, {
      columns: ["user_id"],
      take: 1,
      also: sql`user_id is not null`,
    });
    if (latest?.user_id) userIds.set(actor, latest.user_id);
  }
  const sources = needsSources(filter)
    ? await findSources(client, {
        organizationIds,
        // A source that is given replaces the implied one.
        types: filter.source
          ? []
          : [...(filter.resource_type ?? []), ...(filter.not_resource_type ?? [])],
        ids: filter.resource_id,
      })
    : NO_SOURCES;
  const aliases = await aliasesOf(client, filter, organizationIds, sources);
  // The planner takes every word for rare, and would match all entries and sort them instead of stopping early.
  if (filter.q && organizationIds.includes(EVERY_TENANT))
    await client.query("select trailbook_audit.set_local('enable_sort', 'off')");
  const lookups = { userIds, sources, aliases };
  return new Selection(client, scope, filter, organizationIds, lookups, deadline);
}

export async function withSelection<Result>(
  { pool, scope }: Reader,
  filter: Filter,
  work: (selection: Selection) => Promise<Result>,
): Promise<Result> {
  // A mistake in the filter is found before it can cost a connection.
  whereClause(scope, filter);
  const deadline = Date.now() + TIME_LIMIT_MS;
  return inPoolTransaction(
    pool,
    async (client) => work(await openSelection(client, scope, filter, deadline)),
    // Compiling would take longer than any of these statements.
    "isolation level repeatable read read only; set local jit = off",
  );
}

/** A filter's condition, for a query that finds its own way to the entries. */
export async function conditionOf(reader: Reader, filter: Filter): Promise<Sql> {
  if (emailsIn(filter).length === 0 && !needsSources(filter))
    return whereClause(reader.scope, filter);
  return withSelection(reader, filter, async ({ where }) => where);
}
