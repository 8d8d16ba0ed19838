// The part of a table's function that is written for its columns. It records the ordinary row and returns.
// Any other falls through to record_rows: one with a long text, a secret in a text or a changed key, and
// every row once the table has been altered.

import { escapeLiteral } from "pg";
import type { Column } from "../../policy/read-table";
import type { RowTablePolicy } from "../../policy/table-policy";
import {
  changeSql,
  differs,
  indent,
  isPlainType,
  jsonLiteral,
  SIDES,
  textOf,
  type ChangeSql,
  type Operation,
} from "./column-sql";
import {
  columnOf,
  followSql,
  identityColumns,
  identitySql,
  isIdentifying,
  isUnaltered,
  readersOf,
  relatedOf,
  type TableShape,
} from "./identity";

const MAX_ARGUMENTS = 100;
/** No value within so many bytes has to be cut. */
const MAX_PLAIN_BYTES = 10_000;

/** Joins neighbouring literals, since each argument is work for every row. */
function concat(pieces: string[]): string {
  const isLiteral = (piece = ""): boolean => /^'([^']|'')*'$/.test(piece);
  const merged: string[] = [];
  for (const piece of pieces) {
    const last = merged.at(-1) ?? "";
    if (isLiteral(last) && isLiteral(piece))
      merged[merged.length - 1] = last.slice(0, -1) + piece.slice(1);
    else merged.push(piece);
  }
  const calls: string[] = [];
  while (merged.length > 0) calls.push(`concat(${merged.splice(0, MAX_ARGUMENTS).join(", ")})`);
  return calls.join(" || ");
}

/** One array of all the changes. Plain columns that follow each other are parsed as one text. */
function joinChanges(changes: ChangeSql[]): string {
  const parts: (string | string[])[] = [];
  for (const change of changes) {
    const last = parts.at(-1);
    if ("changes" in change) parts.push(change.changes);
    else if (Array.isArray(last)) last.push("','", ...change.pieces);
    else parts.push([...change.pieces]);
  }
  const arrays = parts.map((part) =>
    Array.isArray(part) ? `(${concat(["'['", ...part, "']'"])})::jsonb` : part,
  );
  return arrays.join("\n  || ") || "'[]'";
}

/** Statements that add to `changes`, and to the `content` and `is_odd` that decide whether it may be used. */
function collect(changes: ChangeSql[], earlier = ""): string[] {
  const plain = changes.filter((change) => "pieces" in change);
  const contents = plain
    .flatMap((change) => change.contents)
    .flatMap((content) => ["' '", content]);
  const oddities = plain.flatMap((change) => change.oddities);
  return [
    contents.length > 0 ? `content := ${concat(["content", ...contents])};` : [],
    oddities.length > 0 ? `is_odd := is_odd or (${oddities.join(" or ")}) is true;` : [],
    `changes := ${earlier}${joinChanges(changes)};`,
  ].flat();
}

export const QUICK_VARIABLES = [
  "content text;",
  "changes jsonb := '[]';",
  "is_odd boolean := false;",
];

const when = (condition: string, statements: string[]): string[] => [
  `if ${condition} then`,
  ...indent(statements),
  "end if;",
];

/** An update follows a relation only as far as it must. */
function followRelations(
  { relations = [] }: RowTablePolicy,
  shape: TableShape,
  operation: Operation,
): string[] {
  return relations.flatMap((relation, index) => {
    const follow = (side: "old" | "new"): string =>
      `${relatedOf(side, index)} := ${followSql(relation, shape, side)};`;
    if (operation !== "update") return SIDES[operation].map(follow);
    const hasChanged = relation.columns
      .flatMap((name) => columnOf(shape, name) ?? [])
      .map(differs)
      .join(" or ");
    const [before, after] = [relatedOf("old", index), relatedOf("new", index)];
    const isMove = `is_odd := is_odd or ${before}.organization is distinct from ${after}.organization or ${before}.is_unsettled is true;`;
    return isIdentifying(relation) || relation.is_parent
      ? [follow("new"), ...when(hasChanged, [follow("old"), ...(relation.is_path ? [isMove] : [])])]
      : when(hasChanged, [follow("old"), follow("new")]);
  });
}

function parentsSql(policy: RowTablePolicy, operation: Operation): string {
  let parents = "null";
  for (const [index, { is_parent: isParent, type }] of (policy.relations ?? []).entries()) {
    const sides = SIDES[operation].map((side) => relatedOf(side, index)).join(", ");
    if (isParent)
      parents = `trailbook_audit.add_parents(${parents}, ${escapeLiteral(type)}, array[${sides}], ${readersOf(policy)})`;
  }
  const { audience, fallback } = policy;
  return audience && operation !== "delete"
    ? `trailbook_audit.add_audience(${parents}, ${jsonLiteral({ audience, fallback })}, own.organization, own.id)`
    : parents;
}

function diffSql(
  policy: RowTablePolicy,
  shape: TableShape,
  operation: Operation,
  recorded: Column[],
): string[] {
  const changeOf = (column: Column): ChangeSql => {
    const index =
      policy.relations?.findIndex(
        ({ is_label: isLabel, columns }) => isLabel && columns.at(-1) === column.name,
      ) ?? -1;
    const labels = {
      old: relatedOf("old", index),
      new: relatedOf("new", index),
      readers: readersOf(policy),
    };
    const rule = Object.hasOwn(policy.rules, column.name) ? policy.rules[column.name] : undefined;
    return changeSql(column, rule ?? {}, operation, index < 0 ? undefined : labels);
  };
  if (operation !== "update") return collect(recorded.map(changeOf));
  const decisive = new Set([
    ...policy.key,
    policy.tenant,
    policy.soft_delete,
    ...Object.values(policy.lookups ?? {}).flat(),
  ]);
  return [
    `is_odd := is_odd or ${shape.columns
      .filter(({ name }) => decisive.has(name))
      .map(differs)
      .join(" or ")};`,
    ...recorded.flatMap((column) =>
      when(differs(column), collect([changeOf(column)], "changes || ")),
    ),
  ];
}

export function quickPath(
  id: number,
  policy: RowTablePolicy,
  shape: TableShape,
  operation: Operation,
): string[] {
  const identifying = identityColumns(policy, shape);
  const lookups = Object.entries(policy.lookups ?? {});
  const linking = [
    ...(policy.relations ?? []).flatMap(({ columns }) => columns),
    ...lookups.flatMap(([, names]) => names),
  ].map((name) => columnOf(shape, name));
  if (
    !identifying ||
    !linking.every((column) => column !== undefined) ||
    (policy.link && operation === "delete")
  )
    return [];
  const side = operation === "delete" ? "old" : "new";
  const recorded = shape.columns.filter(
    ({ name }) => !policy.key.includes(name) && !policy.ignored.includes(name),
  );
  const work = [
    ...followRelations(policy, shape, operation),
    ...identitySql(policy, shape, side),
    ...diffSql(policy, shape, operation, recorded),
  ];
  // A block that catches errors costs a subtransaction, and plain types raise none.
  const mayFail = ![...recorded, ...identifying, ...linking].every(isPlainType);

  const { module, type, model, fallback, workspace } = policy;
  const conditions = [
    "not is_odd",
    fallback ? "own.is_unsettled is not true" : "own.organization is not null",
    `coalesce(octet_length(content), 0) <= ${MAX_PLAIN_BYTES}`,
    "not trailbook_audit.may_hold_secret(concat(own.name, content))",
    ...(policy.link && operation === "insert" ? ["not trailbook_audit.has_deleted_links()"] : []),
  ];
  const remember = lookups.map(([lookup, names]) => {
    const values = names.map((name) => textOf("old", columnOf(shape, name)));
    return `perform trailbook_audit.remember_record(${id}, ${escapeLiteral(lookup)}, array[${values.join(", ")}], own);`;
  });
  const entry = [
    `${jsonLiteral({ module, type, model, fallback })}, '${operation}'`,
    fallback ? `coalesce(own.organization, ${escapeLiteral(fallback)})` : "own.organization",
    "own.id, own.name",
    operation === "update"
      ? `coalesce(own.workspace, ${textOf("old", columnOf(shape, workspace))})`
      : "own.workspace",
    parentsSql(policy, operation),
    "changes, null",
    `trailbook_audit.checked_context(trailbook_audit.sent_context(), ${escapeLiteral(model)}), clock_timestamp()`,
  ];
  return when(`pg_typeof(${side}_row)::oid = ${shape.typeOid} and ${isUnaltered(shape)}`, [
    ...(mayFail
      ? ["begin", ...indent(work), "exception when others then", "  is_odd := true;", "end;"]
      : work),
    ...when(conditions.join(" and "), [
      ...(operation === "delete" ? remember : []),
      ...when(`trailbook_audit.append_change(${entry.join(", ")})`, ["return false;"]),
    ]),
  ]);
}
