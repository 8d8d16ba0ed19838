import type { EntryRow } from "../../entry";
import { CRITERION_NAMES, type Criterion, type Filter } from "./filter";
import { scopeCondition, type Scope } from "./scope";
import { all, any, isOneOf, isUnder, lowerCase, sql, type Sql } from "../../shared/sql";
import { NO_SOURCES, type Source, type Sources } from "./source";
import { actionForms, addressForms, lowerAscii } from "./stored-forms";
import { CHANGES, textCondition } from "./text-match";
import { timeRange } from "./time-range";

function eventCondition(event: string): Sql {
  const expression = sql`lower(resource_type || '.' || action)`;
  return event.endsWith("*")
    ? sql`starts_with(${expression}, ${event.slice(0, -1)})`
    : sql`${expression} = ${event}`;
}

export function sourceCondition(
  source: Source | undefined,
  { ownModules }: Sources,
): Sql | undefined {
  return source && sql`(${isOneOf(sql`module`, ownModules)}) = ${source === "trailbook"}`;
}

/** `column` holds a type. An entry's parents have the same source as the entry. */
function typeCondition(column: Sql, types: string[], sources: Sources): Sql {
  return any(
    types.map((type) =>
      all([
        sql`lower(${column}) = ${lowerAscii(type)}`,
        sourceCondition(sources.byType.get(type), sources),
      ]),
    ),
  );
}

/** A record's own entries and those that name it as a parent. The type is the record's, if given. */
function recordCondition(ids: string[], types: string[] | undefined, sources: Sources): Sql {
  const ofType = (column: Sql): Sql | undefined => types && typeCondition(column, types, sources);
  const asParent = all([
    any(ids.map((id) => sql`parents @> ${JSON.stringify([{ resource_id: id }])}::jsonb`)),
    sql`exists (select from jsonb_array_elements(parents) parent where ${all([
      isOneOf(sql`parent ->> 'resource_id'`, ids),
      ofType(sql`parent ->> 'resource_type'`),
    ])})`,
  ]);
  return any([all([isOneOf(sql`resource_id`, ids), ofType(sql`resource_type`)]), asParent]);
}

/** Another key or type that a record has had. Before `first` and from `before` on, the key was another row's. */
export interface Alias {
  organizationId: string;
  types: string[];
  id: string;
  first?: Pick<EntryRow, "created_at" | "id">;
  before?: Pick<EntryRow, "created_at" | "id">;
}

function aliasCondition(
  { organizationId, types, id, first, before }: Alias,
  sources: Sources,
): Sql {
  return all([
    sql`organization_id = ${organizationId}`,
    recordCondition([id], types, sources),
    first && sql`(created_at, id) >= (${first.created_at}, ${first.id}::uuid)`,
    before && sql`(created_at, id) < (${before.created_at}, ${before.id}::uuid)`,
  ]);
}

function fieldCondition(field: string): Sql {
  const isChanged = isUnder(lowerCase(sql`change ->> 'field'`), field.toLowerCase());
  return sql`exists (select from ${CHANGES} change where ${isChanged})`;
}

/** What a filter's values mean in this trail, which has to be asked first. */
export interface Lookups {
  /** The user behind each email that is given as an actor. */
  userIds: ReadonlyMap<string, string>;
  sources: Sources;
  /** Of the one record that the filter names. */
  aliases?: Alias[];
}

export const NO_LOOKUPS: Lookups = { userIds: new Map(), sources: NO_SOURCES };

/** By id, name or email. An email finds all that its user did, under earlier emails too. */
function actorCondition(actor: string, { userIds }: Lookups): Sql {
  const user = userIds.get(actor) ?? actor;
  return any([
    sql`user_id = ${user}`,
    sql`impersonator_id = ${user}`,
    sql`${lowerCase(sql`user_email`)} = ${actor.toLowerCase()}`,
    sql`${lowerCase(sql`user_name`)} = ${actor.toLowerCase()}`,
  ]);
}

const CONCERNS_ITS_ACTOR = sql`(
  resource_id = user_id or parents @> jsonb_build_array(jsonb_build_object('resource_id', user_id))
)`;

type Matcher = (values: string[], lookups: Lookups) => Sql;

const oneOf =
  (expression: Sql): Matcher =>
  (values) =>
    isOneOf(expression, values);
const some =
  (matches: (value: string, lookups: Lookups) => Sql): Matcher =>
  (values, lookups) =>
    any(values.map((value) => matches(value, lookups)));

const MATCHERS: Record<Criterion, Matcher> = {
  workspace_id: oneOf(sql`workspace_id`),
  module: some((name) => isUnder(sql`lower(module)`, name)),
  resource_type: (types, { sources }) => typeCondition(sql`resource_type`, types, sources),
  resource_id: (ids) => recordCondition(ids, undefined, NO_SOURCES),
  action: (actions) => isOneOf(sql`lower(action)`, actions.flatMap(actionForms)),
  event: some(eventCondition),
  actor_type: oneOf(sql`actor_type`),
  actor: some(actorCondition),
  user_id: oneOf(sql`user_id`),
  email: oneOf(lowerCase(sql`user_email`)),
  field: some(fieldCondition),
  request_id: oneOf(sql`request_id`),
  ip: (addresses) => isOneOf(sql`ip`, addresses.flatMap(addressForms)),
  country: oneOf(sql`country`),
  q: some(textCondition),
};

/** The one predicate behind every read: the viewer's scope, narrowed by the filter. */
export function whereClause(
  scope: Scope,
  filter: Filter,
  lookups = NO_LOOKUPS,
  { first, last } = timeRange(filter),
): Sql {
  const { resource_id: ids, resource_type: types } = filter;
  // Together these two name one record, whose history holds entries of other types too.
  const rest = ids ? { ...filter, resource_id: undefined, resource_type: undefined } : filter;
  return all([
    scopeCondition(scope, filter.organization_id),
    ids &&
      any([
        recordCondition(ids, types, lookups.sources),
        ...(lookups.aliases ?? []).map((alias) => aliasCondition(alias, lookups.sources)),
      ]),
    sourceCondition(filter.source, lookups.sources),
    ...CRITERION_NAMES.flatMap((name) => {
      const [wanted, unwanted] = [rest[name], rest[`not_${name}`]];
      return [
        wanted && MATCHERS[name](wanted, lookups),
        unwanted && sql`(${MATCHERS[name](unwanted, lookups)}) is not true`,
      ];
    }),
    filter.self && CONCERNS_ITS_ACTOR,
    first && sql`created_at >= ${first}`,
    last && sql`created_at <= ${last}`,
  ]);
}
