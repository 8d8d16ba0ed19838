// The part of a table's lookup function that is written for its columns. It finds a record and returns.
// Once the table has been altered, or for a key of an unusual type, it falls through to find_record.

import { escapeIdentifier, escapeLiteral } from "pg";
import type { RowTablePolicy } from "../../policy/table-policy";
import { indent, readsAsText } from "./column-sql";
import {
  columnOf,
  followSql,
  identityColumns,
  identitySql,
  isIdentifying,
  isUnaltered,
  relatedOf,
  type TableShape,
} from "./identity";

const INTEGER = { cast: "int8", pattern: "^-?[0-9]{1,18}$" };

/** A value comes as text, from a column of any type. The pattern keeps its cast from failing. */
const KEY_TYPES: Record<string, { cast: string; pattern?: string }> = {
  text: { cast: "text" },
  varchar: { cast: "text" },
  int2: INTEGER,
  int4: INTEGER,
  int8: INTEGER,
  uuid: { cast: "uuid", pattern: "^[0-9a-f]{8}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{12}$" },
};

export function quickLookup(id: number, policy: RowTablePolicy, shape: TableShape): string[] {
  const needed = identityColumns(policy, shape);
  if (!needed?.every(readsAsText)) return [];
  const selected = needed.map(({ name }) => `stored.${escapeIdentifier(name)}`).join(", ");
  const identity = [
    ...(policy.relations ?? []).flatMap((relation, index) =>
      isIdentifying(relation)
        ? `${relatedOf("new", index)} := ${followSql(relation, shape, "new")};`
        : [],
    ),
    ...identitySql(policy, shape, "new"),
    "if not trailbook_audit.may_hold_secret(concat(own.name)) and length(concat(own.name)) <= 500 then",
    "  return own;",
    "end if;",
  ];

  const branches = Object.entries(policy.lookups ?? {}).flatMap(([lookup, names]) => {
    const types = names.map((name) => KEY_TYPES[columnOf(shape, name)?.baseType ?? ""]);
    if (!types.every((type) => type !== undefined)) return [];
    const fits = types.flatMap(({ pattern }, index) =>
      pattern ? `given[${index + 1}] collate "C" ~ '${pattern}'` : [],
    );
    const matches = names.map(
      (name, index) =>
        `stored.${escapeIdentifier(name)} = given[${index + 1}]::${types[index]?.cast}`,
    );
    return [
      `if ${[`lookup = ${escapeLiteral(lookup)}`, ...fits].join(" and ")} then`,
      ...indent([
        `select ${selected} into new_row from ${policy.table} stored where ${matches.join(" and ")};`,
        "if not found then",
        `  return trailbook_audit.recall_record(${id}, lookup, given);`,
        "end if;",
        ...identity,
      ]),
      "end if;",
    ];
  });
  return [
    `if trailbook_audit.is_readable_as('${shape.oid}'::regclass, ${escapeLiteral(policy.table)}) and ${isUnaltered(shape)} then`,
    ...indent(branches),
    "end if;",
  ];
}
