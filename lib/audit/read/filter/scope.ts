import { ATTACHED_MODULE } from "../../shared/attached-module";
import { QueryError } from "../../shared/query-error";
import { all, any, isOneOf, isUnder, lowerCase, sql, type Sql } from "../../shared/sql";
import { CHANGES } from "./text-match";

/** What an application's customers never see. Types are in lower case. */
export interface Hidden {
  /** Trailbook's own, without their sub-modules. */
  modules: string[];
  types: string[];
  lists: { type: string; list: string }[];
}

/** A part of an organization's trail. What is given must all hold; an empty list matches nothing. */
export interface Slice {
  /** Each includes its sub-modules. */
  modules?: string[];
  workspaceIds?: string[];
  actorIds?: string[];
  /** Of one of Trailbook's own types, never of an attached table with the same name. */
  records?: { type: string; ids: string[] };
  /** Entries of these types, in lower case. With an id, that record's history instead. */
  about?: { types?: string[]; id?: string };
  except?: Hidden;
}

/** What a viewer may see. Every read of the trail takes one. */
export interface Scope {
  /** The first is the one that is read unless the filter names others. None means no rows. */
  organizationIds: string[];
  /** Narrows the first organization to these. Left out, all of it may be read. */
  slices?: Slice[];
  /** An operator may ask for any other organization too, even one that does not exist. */
  hasEveryTenant?: boolean;
}

/** What an operator's `all` stands for, in place of thousands of ids. PostgreSQL refuses it as an id. */
export const EVERY_TENANT = "\0";

export function isInOrganizations(ids: string[]): Sql {
  return ids.includes(EVERY_TENANT) ? sql`true` : isOneOf(sql`organization_id`, ids);
}

/** The organizations to read, given the filter's `organization_id`. */
export function organizationsToRead(scope: Scope, asked: string[] | undefined): string[] {
  if (!asked) return scope.organizationIds.slice(0, 1);
  if (scope.hasEveryTenant) return asked.includes("all") ? [EVERY_TENANT] : [...new Set(asked)];
  const unknown = asked.find((id) => id !== "all" && !scope.organizationIds.includes(id));
  if (unknown) {
    throw new QueryError(`No organization "${unknown}" is yours. Leave out organization_id.`, 404);
  }
  return asked.includes("all") ? scope.organizationIds : [...new Set(asked)];
}

/** For what exists once per organization, such as its log. */
export function oneOrganization(scope: Scope, asked: string[] | undefined): string {
  const [organizationId, another] = organizationsToRead(scope, asked);
  if (!organizationId || another || organizationId === EVERY_TENANT)
    throw new QueryError('"organization_id" must name one organization.');
  return organizationId;
}

function aboutCondition({ types, id }: NonNullable<Slice["about"]>): Sql {
  const is = (type: Sql, key: Sql): Sql =>
    all([
      types && isOneOf(sql`lower(${type} collate "C")`, types),
      id === undefined ? undefined : sql`${key} = ${id}`,
    ]);
  const isOwn = is(sql`resource_type`, sql`resource_id`);
  if (id === undefined) return isOwn;
  const isParent = is(sql`(parent ->> 'resource_type')`, sql`parent ->> 'resource_id'`);
  return any([
    isOwn,
    sql`parents @> ${JSON.stringify([{ resource_id: id }])}::jsonb
        and exists (select from jsonb_array_elements(parents) parent where ${isParent})`,
  ]);
}

function hiddenCondition({ modules, types, lists }: Hidden): Sql {
  return any([
    isOneOf(sql`module`, modules),
    isOneOf(sql`lower(resource_type)`, types),
    ...lists.map(
      ({ type, list }) => sql`lower(resource_type) = ${type} and exists (
        select from ${CHANGES} change where ${lowerCase(sql`change ->> 'field'`)} = ${list.toLowerCase()})`,
    ),
  ]);
}

function sliceCondition({ modules, workspaceIds, actorIds, records, about, except }: Slice): Sql {
  return all([
    about && aboutCondition(about),
    except && sql`not (${hiddenCondition(except)})`,
    modules && any(modules.map((name) => isUnder(sql`module`, name))),
    workspaceIds && isOneOf(sql`workspace_id`, workspaceIds),
    actorIds && isOneOf(sql`user_id`, actorIds),
    records &&
      sql`resource_type = ${records.type} and not (${isUnder(sql`module`, ATTACHED_MODULE)}) and ${isOneOf(sql`resource_id`, records.ids)}`,
  ]);
}

export function scopeCondition(scope: Scope, asked: string[] | undefined): Sql {
  const { organizationIds, slices } = scope;
  return all([
    isInOrganizations(organizationsToRead(scope, asked)),
    slices && any([sql`organization_id <> ${organizationIds[0]}`, ...slices.map(sliceCondition)]),
  ]);
}
