// The SQL by which a table's own functions turn one column into a change. Common types are written
// straight into JSON text. The rest go through diff_column, which is also what record_rows uses.

import { escapeIdentifier, escapeLiteral } from "pg";
import type { Column } from "../../policy/read-table";
import type { Rule } from "../../policy/table-policy";

export type Operation = "insert" | "update" | "delete";

export type Side = "old" | "new";

export const SIDES: Record<Operation, Side[]> = {
  insert: ["new"],
  update: ["old", "new"],
  delete: ["old"],
};

const OPS = { insert: "add", update: "update", delete: "remove" };

interface PlainType {
  /** The value's JSON as text; null for null. */
  json(value: string): string;
  /** What may be long or hold a secret. */
  content?(value: string): string;
  /** True for a value that is not plain after all. */
  isOdd?(value: string): string;
  /** Whether `::text` gives what JSON would. */
  readsAsText?: boolean;
}

export const jsonLiteral = (value: object): string => escapeLiteral(JSON.stringify(value));

export const indent = (lines: string[]): string[] => lines.map((line) => `  ${line}`);

const toJson = (value: string): string => `to_json(${value})::text`;
const TEXT: PlainType = { json: toJson, content: (value) => value, readsAsText: true };
const PRINTED: PlainType = { json: (value) => `${value}::text`, readsAsText: true };
const QUOTED: PlainType = { json: toJson, readsAsText: true };

// JavaScript would round a larger number, so it becomes a string, as in clean_value.
const BIGINT: PlainType = {
  json: (value) =>
    `case when ${value} between ${-Number.MAX_SAFE_INTEGER} and ${Number.MAX_SAFE_INTEGER} then ${value}::text else ${toJson(`${value}::text`)} end`,
  readsAsText: true,
};

// A double holds any number of 15 digits.
const NUMERIC: PlainType = {
  json: (value) =>
    `case when abs(${value}) < 1e9 and min_scale(${value}) <= 6 then trim_scale(${value})::text else trailbook_audit.clean_value(to_jsonb(${value}), 0)::text end`,
  isOdd: (value) => `abs(${value}) > 1e100 or scale(${value}) > 100`,
};

const PLAIN_TYPES: Record<string, PlainType> = {
  text: TEXT,
  varchar: TEXT,
  _text: { json: toJson, content: toJson },
  uuid: QUOTED,
  enum: QUOTED,
  bool: PRINTED,
  int2: PRINTED,
  int4: PRINTED,
  int8: BIGINT,
  numeric: NUMERIC,
  date: { json: toJson },
  timestamp: { json: toJson },
  timestamptz: { json: toJson },
};

const UTC_TIME: PlainType = {
  json: (value) => `left(${toJson(value)}, -1) || '+00:00"'`,
  isOdd: (value) => `${value} not between '0001-01-01' and '9999-12-31'`,
};

const plainTypeOf = ({ baseType }: Column): PlainType | undefined => PLAIN_TYPES[baseType ?? ""];

export const readsAsText = (column: Column): boolean => plainTypeOf(column)?.readsAsText ?? false;

export const isPlainType = (column: Column): boolean => plainTypeOf(column) !== undefined;

const valueOf = (side: Side, { name }: Column): string => `${side}_row.${escapeIdentifier(name)}`;

/** The value as `->>` would give it from the row's JSON. */
export function textOf(side: Side, column: Column | undefined): string {
  if (!column) return "null::text";
  const value = valueOf(side, column);
  return plainTypeOf(column)?.readsAsText ? `${value}::text` : `(to_jsonb(${value}) #>> '{}')`;
}

export function differs(column: Column): string {
  const [before, after] = [valueOf("old", column), valueOf("new", column)];
  const type = plainTypeOf(column);
  // Not every type has an equality, and some call unlike values equal.
  if (!type) return `record_image_ne(row(${before}), row(${after}))`;
  const collation = type.content ? ' collate "C"' : "";
  return `${before}${collation} is distinct from ${after}${collation}`;
}

/** One column's part of an entry. */
export type ChangeSql =
  | {
      /** Text expressions that make one change when they are joined. */
      pieces: string[];
      contents: string[];
      oddities: string[];
    }
  | {
      /** An expression for a JSON array of changes. */
      changes: string;
    };

/** For a reference: the arguments by which `name_for` gives each side's name. */
export interface Labels {
  old: string;
  new: string;
  readers: string;
}

function throughDiffColumn(
  column: Column,
  rule: Rule,
  operation: Operation,
  labels?: Labels,
): ChangeSql {
  const values = (["old", "new"] as const).map((side) =>
    SIDES[operation].includes(side) ? `to_jsonb(${valueOf(side, column)})` : "null",
  );
  const named = labels
    ? ` || trailbook_audit.labels(${labels.old}, ${labels.new}, ${labels.readers})`
    : "";
  return {
    changes: `trailbook_audit.diff_column(${jsonLiteral(rule)}${named}, ${escapeLiteral(column.name)}, '${OPS[operation]}', ${values.join(", ")})`,
  };
}

export function changeSql(
  column: Column,
  rule: Rule,
  operation: Operation,
  labels?: Labels,
): ChangeSql {
  const type = rule.utc && column.baseType === "timestamp" ? UTC_TIME : plainTypeOf(column);
  const isSecret = rule.secret ?? false;
  const isPlain =
    isSecret ||
    (!rule.bulky && !rule.flattened && !rule.keep_paths && (rule.keep || !column.hasSecretName));
  if (!type || !isPlain) return throughDiffColumn(column, rule, operation, labels);

  const sides = SIDES[operation];
  const member = (side: Side): string[] => {
    const value = valueOf(side, column);
    const json = isSecret
      ? `case when ${value} is not null then '"[redacted]"' end`
      : type.json(value);
    const name =
      labels && !isSecret && `trailbook_audit.name_for(${labels[side]}, ${labels.readers})`;
    return [
      `',"${side}_value":'`,
      `coalesce(${json}, 'null')`,
      ...(name ? [`',"${side}_label":' || ${toJson(name)}`] : []),
    ];
  };
  const fixed = {
    field: column.name.replace(/[\\.]/g, "\\$&"),
    op: OPS[operation],
    ...(operation === "insert" && { old_value: null }),
    ...(operation === "delete" && { new_value: null }),
    ...(isSecret && { omitted: "secret" }),
  };
  const each = (write?: (value: string) => string): string[] =>
    write && !isSecret ? sides.map((side) => write(valueOf(side, column))) : [];
  return {
    pieces: [escapeLiteral(JSON.stringify(fixed).slice(0, -1)), ...sides.flatMap(member), "'}'"],
    contents: each(type.content),
    oddities: each(type.isOdd),
  };
}
