// What an erasure asks of the application's database. No statement here reads the trail.

import { DatabaseError, escapeIdentifier } from "pg";
import { holdsPeople, singular, wordsIn } from "../../policy/guess/table-names";
import type { RowTablePolicy, TablePolicy } from "../../policy/table-policy";
import type { Queryable } from "../../shared/queryable";
import { lowerCase, sql, verbatim } from "../../shared/sql";
import { applicationOf, databasesOf } from "../../shared/store-link";
import { isOwnAddressField } from "./texts";

/** Types are in lower case here. */
export interface Tables {
  /** Those whose rows are people who sign in, Trailbook's own among them. */
  users: RowTablePolicy[];
  /** The type that a field refers to, by `fieldKey`. */
  targets: Map<string, string>;
  /** For a type whose rows go by another record's name, the type of that record. */
  namedAfter: Map<string, string>;
}

export const fieldKey = (type: string, field: string): string => `${type.toLowerCase()}\0${field}`;

export const lastNounOf = (type: string): string =>
  singular(wordsIn(type.replaceAll(".", " ")).at(-1) ?? "");

export async function readTables(trail: Queryable): Promise<Tables> {
  const answers = await Promise.all(
    databasesOf(trail).map((database) =>
      database.query<{ policy: TablePolicy }>(
        "select policy from trailbook_audit.audited_tables where policy ?| '{type,list}'",
      ),
    ),
  );
  const rows = answers.flatMap((answer) => answer.rows);
  const tables: Tables = { users: [], targets: new Map(), namedAfter: new Map() };
  for (const { policy } of rows) {
    if ("list" in policy) {
      const [owner, item] = policy.relations;
      tables.targets.set(fieldKey(owner.type, policy.list), item.type.toLowerCase());
      continue;
    }
    const columns = (policy.columns ?? []).map((name) => ({ name }));
    if (holdsPeople({ bareName: policy.model, columns })) tables.users.push(policy);
    for (const { type, columns: through, gives_name } of policy.relations ?? []) {
      tables.targets.set(fieldKey(policy.type, through.at(-1) ?? ""), type.toLowerCase());
      if (gives_name) tables.namedAfter.set(policy.type.toLowerCase(), type.toLowerCase());
    }
  }
  return tables;
}

/** The application's one table of users, whose key means the same person in every tenant. */
export function actorsTable({ users }: Tables): RowTablePolicy | undefined {
  const keyed = users.filter(({ attached, key }) => attached && key.length === 1);
  const plain = keyed.filter(({ model }) => singular(model.toLowerCase()) === "user");
  const likeliest = plain.length > 0 ? plain : keyed;
  return new Set(likeliest.map(({ type }) => type)).size === 1 ? likeliest[0] : undefined;
}

export interface LiveUser {
  type: string;
  id: string;
  /** Null for a user of no one tenant. */
  organization: string | null;
  /** The name or address that was asked for. */
  text: string;
}

/** Who has one of these names or addresses today. A row from before capture began has no entry to say so. */
export async function findLiveUsers(
  trail: Queryable,
  { users }: Tables,
  lowerCaseTexts: string[],
): Promise<LiveUser[]> {
  const found: LiveUser[] = [];
  const cell = (name: string): string => `live.${escapeIdentifier(name)}::text`;
  for (const policy of lowerCaseTexts.length > 0 ? users : []) {
    const { type, table, tenant, columns, name, name_parts: nameParts } = policy;
    const cells = [
      ...columns.filter((column) => column === name || isOwnAddressField(column, type)).map(cell),
      ...(nameParts?.length ? [`concat_ws(' ', ${nameParts.map(cell).join(", ")})`] : []),
    ];
    const lowered = lowerCase(sql`shown.text`);
    const query = sql`
      select ${type}::text as type, ${lowered} as text, ${verbatim(tenant ? cell(tenant) : "null")} as organization,
        trailbook_audit.record_id(${JSON.stringify(policy)}, to_jsonb(live.*)) as id
      from ${verbatim(table)} live, unnest(array[${verbatim(cells.join(", "))}]::text[]) shown (text)
      where ${lowered} = any(${lowerCaseTexts})`;
    try {
      const database = policy.attached ? applicationOf(trail) : trail;
      found.push(...(await database.query<LiveUser>(query.toQuery())).rows);
    } catch (error) {
      // The table or a column is gone, or may not be read. Its entries still tell of its users.
      if (!(error instanceof DatabaseError && error.code?.startsWith("42"))) throw error;
    }
  }
  return found;
}
