// What `init` and `apply` say of the policies.

import { isDeepStrictEqual } from "node:util";
import { countOf } from "../audit/describe/words";
import { own, type Config, type TableConfig } from "../audit/policy/config";
import type { Doubt } from "../audit/policy/guess/draft";

const MAX_LISTED = 12;

const DOUBTS: Record<Doubt["kind"], string> = {
  no_key: "Left out, as their rows have no key",
  secret_key: "Their key is secret, so entries show a digest of it",
  no_tenant: "No way to a tenant, so these go to the operator's log",
  optional_tenant: "The way to the tenant is optional; rows without one go to the operator's log",
  owner_tenant: "These take the tenant of the row that points at them",
  person_tenant: "The only way to the tenant is through a person, such as the author",
  several_tenants:
    "Several ways to the tenant; where they disagree, the entry goes to the operator's log",
  inferred: "No foreign key, so the way to the tenant was guessed from a column's name",
  hidden_rows:
    "Row-level security hides rows from Trailbook, so tenants and past states may be unknown. BYPASSRLS on its role mends that",
};

function some(names: string[]): string {
  const rest = names.length - MAX_LISTED;
  return rest > 1 ? `${names.slice(0, MAX_LISTED).join(", ")} and ${rest} more` : names.join(", ");
}

export function describeDoubts(doubts: Doubt[]): string[] {
  const lines = Object.entries(DOUBTS).flatMap(([kind, text]) => {
    const tables = doubts.filter((doubt) => doubt.kind === kind).map(({ table }) => table);
    return tables.length > 0 ? [`  ${text}:`, `    ${some(tables)}`] : [];
  });
  return lines.length > 0 ? ["", "Worth a look", ...lines] : [];
}

export function summarizeConfig({ tenant, tables }: Config): string[] {
  const all = Object.entries(tables);
  const audited = all.filter(([, { unaudited }]) => !unaudited);
  const columnsOf = (part: "secret" | "bulky"): string[] =>
    audited.flatMap(([name, policy]) => (policy[part] ?? []).map((column) => `${name}.${column}`));
  const named = (test: (policy: TableConfig) => unknown): string[] =>
    all.filter(([, policy]) => test(policy)).map(([name]) => name);
  const reasons = [...new Set(all.flatMap(([, { unaudited }]) => unaudited ?? []))];
  const lists = {
    Lists: named(({ list }) => list),
    Secret: columnsOf("secret"),
    "Size only": columnsOf("bulky"),
  };
  const line = (label: string, text: string): string => `  ${label.padEnd(11)}${text}`;
  return [
    `Found ${countOf(all.length, "table")}.`,
    line(
      "Tenant",
      tenant
        ? `Each row of ${tenant} gets a log of its own`
        : "None, so everything goes to one log. Name a table with --tenant.",
    ),
    line("Audited", countOf(audited.length, "table")),
    ...Object.entries(lists).flatMap(([label, names]) =>
      names.length > 0 ? line(label, some(names)) : [],
    ),
    ...reasons.map((reason, index) =>
      line(
        index === 0 ? "Left out" : "",
        `${some(named(({ unaudited }) => unaudited === reason))}: ${reason}`,
      ),
    ),
  ];
}

function describeTable(before: TableConfig, after: TableConfig): string {
  const only = (one: string[] = [], other: string[] = []): string[] =>
    one.filter((name) => !other.includes(name));
  const added = only(after.columns, before.columns).map((name) =>
    after.secret?.includes(name) ? `${name} (secret)` : name,
  );
  const removed = only(before.columns, after.columns);
  const parts = [
    ...(added.length > 0 ? [`has ${some(added)}`] : []),
    ...(removed.length > 0 ? [`no longer has ${some(removed)}`] : []),
    ...(isDeepStrictEqual(before.tenant, after.tenant) ? [] : ["has another way to the tenant"]),
  ];
  return parts.join("; ") || "has other references";
}

/** By table, what the database has that the file did not. */
export function describeDifferences(before: Config, after: Config): Map<string, string> {
  const names = new Set([...Object.keys(before.tables), ...Object.keys(after.tables)]);
  return new Map(
    [...names].flatMap((name): [string, string][] => {
      const [was, is] = [own(before.tables, name), own(after.tables, name)];
      if (!is) return [[name, "is gone, or has another name"]];
      if (!was) return [[name, is.unaudited ? `is new, and left out: ${is.unaudited}` : "is new"]];
      return isDeepStrictEqual(was, is) ? [] : [[name, describeTable(was, is)]];
    }),
  );
}
