// The statements that work out which record a row is and whose, as `trailbook_audit.identify` does for any row.

import { createHash } from "node:crypto";
import { escapeLiteral } from "pg";
import type { Column, TableFacts } from "../../policy/read-table";
import type { Relation, RowTablePolicy } from "../../policy/table-policy";
import { textOf, type Side } from "./column-sql";

export const CAPTURE_SCHEMA = "trailbook_capture";

/** What of a table its functions depend on. */
export type TableShape = Pick<TableFacts, "oid" | "typeOid" | "kind" | "columns">;

/** True for as long as the table has these columns. The digest is the one that `shape_of` gives. */
export function isUnaltered({ oid, columns }: TableShape): string {
  const list = columns.map(({ name, typeOid }) => `${name} ${typeOid}`);
  return `trailbook_audit.shape_of('${oid}'::regclass) = '${createHash("md5").update(list.join(",")).digest("hex")}'`;
}

export const columnOf = ({ columns }: TableShape, name: string | undefined): Column | undefined =>
  columns.find((column) => column.name === name);

const nameColumns = ({ name, name_parts: parts = [] }: RowTablePolicy): string[] => [
  ...parts,
  ...(name ? [name] : []),
];

export const isIdentifying = (relation: Relation): boolean =>
  Boolean(relation.is_path ?? relation.gives_name);

/** The columns that say which record a row is. Undefined if only `identify` can tell. */
export function identityColumns(policy: RowTablePolicy, shape: TableShape): Column[] | undefined {
  const names = [
    ...policy.key,
    ...nameColumns(policy),
    ...[policy.tenant, policy.workspace].flatMap((name) => name || []),
    ...(policy.relations ?? []).filter(isIdentifying).flatMap(({ columns }) => columns),
  ];
  const columns = [...new Set(names)].map((name) => columnOf(shape, name));
  const hasSecretName = nameColumns(policy).some(
    (name) => Object.hasOwn(policy.rules, name) && policy.rules[name]?.secret,
  );
  return policy.key_salt || hasSecretName || !columns.every((column) => column !== undefined)
    ? undefined
    : columns;
}

/** The variable that holds the record which a relation leads to. */
export const relatedOf = (side: Side, index: number): string => `${side}_related_${index}`;

export function followSql(
  { id, lookup = "", columns }: Relation,
  shape: TableShape,
  side: Side,
): string {
  const values = columns.map((name) => textOf(side, columnOf(shape, name)));
  const isGiven = values.map((value) => `${value} is not null`).join(" and ");
  return `case when ${isGiven} then ${CAPTURE_SCHEMA}.find_${id}(${escapeLiteral(lookup)}, array[${values.join(", ")}]) end`;
}

/** Who may see a name, as the last two arguments of `name_for`. */
export const readersOf = ({ fallback }: RowTablePolicy): string =>
  fallback
    ? `coalesce(own.organization, ${escapeLiteral(fallback)}), ${escapeLiteral(fallback)}`
    : "own.organization, null";

/** Fills in the variable `own`. The identifying relations must have been followed. */
export function identitySql(policy: RowTablePolicy, shape: TableShape, side: Side): string[] {
  const text = (name: string | undefined): string => textOf(side, columnOf(shape, name));
  const related = (flag: keyof Relation): string[] =>
    (policy.relations ?? []).flatMap((relation, index) =>
      relation[flag] ? relatedOf(side, index) : [],
    );
  const [paths, [namer]] = [related("is_path"), related("gives_name")];
  const ownTenant = policy.organization
    ? escapeLiteral(policy.organization)
    : `nullif(${text(policy.tenant)}, '')`;
  const key = policy.key.map(text);
  const parts = policy.name_parts?.map((name) => `nullif(${text(name)}, '')`);
  const names = [
    ...(parts ? [`nullif(concat_ws(' ', ${parts.join(", ")}), '')`] : []),
    ...(policy.name ? [text(policy.name)] : []),
    ...(namer ? [`trailbook_audit.name_for(${namer}, ${readersOf(policy)})`] : []),
  ];
  return [
    paths.length === 0
      ? `own.organization := ${ownTenant};`
      : `own := case when ${ownTenant} is not null then row(${ownTenant}, null, null, null, false)::trailbook_audit.found_record
          else ${paths.length === 1 ? paths[0] : `trailbook_audit.agreed_tenant(array[${paths.join(", ")}])`} end;`,
    `own.id := ${key.length === 1 ? key[0] : `concat_ws(':', ${key.map((part) => `trailbook_audit.escape_part(${part}, ':')`).join(", ")})`};`,
    ...(names.length + paths.length > 0
      ? [`own.name := coalesce(${[...names, "null::text"].join(", ")});`]
      : []),
    ...(policy.workspace || paths.length > 0
      ? [`own.workspace := ${text(policy.workspace)};`]
      : []),
  ];
}

export function identityVariables({ relations = [] }: RowTablePolicy): string[] {
  const related = relations.flatMap((_, index) => [
    relatedOf("old", index),
    relatedOf("new", index),
  ]);
  return ["own", ...related].map((name) => `${name} trailbook_audit.found_record;`);
}
