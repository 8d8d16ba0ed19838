// What a receiver is told of a firing.

import { countOf } from "../describe/words";
import type { EntryRow } from "../entry";
import type { Filter } from "../read/filter/filter";
import { select, type Reader } from "../read/filter/reader";
import { scopeCondition } from "../read/filter/scope";
import { showEntry } from "../read/filter/tenant-view";
import { toParameters } from "../read/filter/to-parameters";
import { nameTenants } from "../read/tenants";
import { sql } from "../shared/sql";
import type { Rule } from "./rule";
import { LEAD_MS, type Firing } from "./threshold";

const MAX_LINE_LENGTH = 250;

export interface Notice {
  /** The same on every try. */
  id: string;
  type: "alert.fired" | "alert.test";
  firedAt: string;
  alert: { id: string; name: string };
  count: number;
  entries: {
    id: string;
    created_at: string;
    organization_id: string;
    /** Given if the rule spans tenants. */
    organization_name?: string;
    summary: string;
  }[];
  url: string;
}

/** The feed with the rule's search. From a firing on, it also shows what joins the burst later. */
export function feedPathOf(filter: Filter, firing?: Firing): string {
  const from = firing && new Date(firing.from - LEAD_MS).toISOString();
  return `/settings/audit-logs?${toParameters({ ...filter, from })}`;
}

/** Read again for each try, so that the sentences follow an erasure and the owner's access. */
export async function readEntries(
  reader: Reader,
  { organizationId }: Rule,
  { entryIds }: Firing,
): Promise<Notice["entries"]> {
  const rows = await select<EntryRow>(
    reader,
    sql`select * from (select * from trailbook_audit.entries where id = any(${entryIds}::uuid[])) entries
        where ${scopeCondition(reader.scope, ["all"])} order by created_at, id`,
  );
  const others = rows.map((row) => row.organization_id).filter((id) => id !== organizationId);
  const tenants = await nameTenants(reader.pool, [...new Set(others)]);
  return rows.map((row) => {
    const { id, created_at, organization_id, summary } = showEntry(reader.scope, row);
    const organization_name = tenants.find((tenant) => tenant.id === organization_id)?.name;
    return { id, created_at, organization_id, organization_name, summary };
  });
}

/** Users' text must not start a line of its own, or turn the direction of what follows. */
function oneLine(text: string): string {
  const letters = [...text.replace(/[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]+/gu, " ").toWellFormed()];
  const cut = letters.length > MAX_LINE_LENGTH ? "…" : "";
  return letters.slice(0, MAX_LINE_LENGTH).join("") + cut;
}

/** The notice for people to read. Neither part is escaped yet. */
export function inWords({ type, alert, count, entries }: Notice): {
  title: string;
  lines: string[];
} {
  if (type === "alert.test")
    return { title: oneLine(`Test of the alert ${alert.name}`), lines: ["No entry has matched."] };
  const lines = entries.map(({ created_at: time, organization_name: tenant, summary }) =>
    oneLine(`${time.slice(0, 19).replace("T", " ")} UTC  ${tenant ? `${tenant}: ` : ""}${summary}`),
  );
  if (count > entries.length) lines.push(`And ${count - entries.length} more.`);
  return { title: oneLine(`Alert: ${alert.name} (${countOf(count, "entry", "entries")})`), lines };
}
