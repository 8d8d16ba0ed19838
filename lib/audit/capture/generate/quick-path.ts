// The part of a table's function that is written for its columns. It records the ordinary row and returns.
// Any other falls through to record_rows: one with a long text, a secret in a text or a changed key, and
// every row once the table has been altered.

import { createHash } from "node:crypto";
import { escapeLiteral } from "pg";
import type { Column, TableFacts } from "../../policy/read-table";
import type { RowTablePolicy } from "../../policy/table-policy";
import {
  changeSql,
  differs,
  isPlainType,
  SIDES,
  textOf,
  type ChangeSql,
  type Operation,
} from "./column-sql";

/** What of a table its functions depend on. */
export type TableShape = Pick<TableFacts, "oid" | "typeOid" | "kind" | "columns">;

const MAX_ARGUMENTS = 100;
/** No value within so many bytes has to be cut. */
const MAX_PLAIN_BYTES = 10_000;

/** As `trailbook_audit.shape_of` gives it. */
function digestOf(columns: Column[]): string {
  const list = columns.map(({ name, typeOid }) => `${name} ${typeOid}`);
  return createHash("md5").update(list.join(",")).digest("hex");
}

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
function collect(changes: ChangeSql[]): string[] {
  const plain = changes.filter((change) => "pieces" in change);
  const contents = plain
    .flatMap((change) => change.contents)
    .flatMap((content) => ["' '", content]);
  const oddities = plain.flatMap((change) => change.oddities);
  return [
    contents.length > 0 ? `content := ${concat(["content", ...contents])};` : [],
    oddities.length > 0 ? `is_odd := is_odd or (${oddities.join(" or ")}) is true;` : [],
    `changes := changes || ${joinChanges(changes)};`,
  ].flat();
}

export function indent(lines: string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

export const QUICK_VARIABLES = [
  "organization text;",
  "record_id text;",
  "content text;",
  "record_name text;",
  "changes jsonb := '[]';",
  "is_odd boolean := false;",
];

export function quickPath(
  policy: RowTablePolicy,
  shape: TableShape,
  operation: Operation,
): string[] {
  const find = (name: string | undefined): Column | undefined =>
    shape.columns.find((column) => column.name === name);
  const ruleOf = (name = ""): RowTablePolicy["rules"][string] | undefined =>
    Object.hasOwn(policy.rules, name) ? policy.rules[name] : undefined;
  const key = policy.key.flatMap((name) => find(name) ?? []);
  const [tenant, workspace] = [find(policy.tenant), find(policy.workspace)];
  if (key.length < policy.key.length || (!tenant && !policy.organization)) return [];
  const name = "secret" in (ruleOf(policy.name) ?? {}) ? undefined : find(policy.name);
  const side = operation === "delete" ? "old" : "new";

  const recorded = shape.columns.filter(
    (column) => !key.includes(column) && !policy.ignored.includes(column.name),
  );
  const changes = recorded.map((column) => changeSql(column, ruleOf(column.name), operation));
  const keyParts = key.map((column) => textOf(side, column));
  const identity = [
    `organization := ${policy.organization ? escapeLiteral(policy.organization) : textOf(side, tenant)};`,
    `record_id := ${key.length === 1 ? keyParts[0] : `concat_ws(':', ${keyParts.map((part) => `trailbook_audit.escape_part(${part}, ':')`).join(", ")})`};`,
    ...(name ? [`record_name := ${textOf(side, name)};`] : []),
  ];
  const diff =
    operation === "update"
      ? [
          `is_odd := ${[...key, ...(tenant ? [tenant] : [])].map(differs).join(" or ")};`,
          ...recorded.flatMap((column, index) => [
            `if ${differs(column)} then`,
            ...indent(collect(changes.slice(index, index + 1))),
            "end if;",
          ]),
        ]
      : collect(changes);
  // A block that catches errors costs a subtransaction, and plain types raise none.
  const mayFail = ![...recorded, ...key, tenant, name].every(
    (column) => !column || isPlainType(column),
  );
  const work = mayFail
    ? [
        "begin",
        ...indent([...identity, ...diff]),
        "exception when others then",
        "  is_odd := true;",
        "end;",
      ]
    : [...identity, ...diff];

  const parentsOf = (of: "old" | "new"): string =>
    SIDES[operation].includes(of)
      ? `jsonb_build_object(${Object.keys(policy.parents ?? {}).map((column) => `${escapeLiteral(column)}, ${textOf(of, find(column))}`)})`
      : "null";
  const { module, type, model, parents, audience } = policy;
  const json = (value: object): string => escapeLiteral(JSON.stringify(value));
  const appendArguments = [
    `${json({ module, type, model })}, '${operation}', organization, record_id, record_name`,
    `coalesce(${SIDES[operation].toReversed().map((of) => textOf(of, workspace))})`,
    parents || audience
      ? `trailbook_audit.row_parents(${json({ parents, audience })}, organization, record_id, ${parentsOf("old")}, ${parentsOf("new")})`
      : "null",
    "changes, null",
  ];
  return [
    `if pg_typeof(${side}_row)::oid = ${shape.typeOid} and trailbook_audit.shape_of('${shape.oid}'::regclass) = '${digestOf(shape.columns)}' then`,
    ...indent([
      ...work,
      `if not is_odd and organization is not null and coalesce(octet_length(content), 0) <= ${MAX_PLAIN_BYTES}`,
      "  and not trailbook_audit.may_hold_secret(concat(record_name, content))",
      "then",
      `  if trailbook_audit.append_change(${appendArguments.join(", ")}) then`,
      "    return false;",
      "  end if;",
      "end if;",
    ]),
    "end if;",
  ];
}
