import { pipeline } from "node:stream/promises";
import type { Client } from "pg";
import { from as copyFrom } from "pg-copy-streams";
import type { EntryRow } from "../../lib/audit/entry";
import { progress } from "../../lib/cli/progress";
import { history } from "./history";

const COLUMNS = [
  ...[
    "id",
    "created_at",
    "organization_id",
    "workspace_id",
    "module",
    "resource_type",
    "resource_id",
  ],
  ...[
    "resource_name",
    "parents",
    "action",
    "operation",
    "actor_type",
    "user_id",
    "user_name",
    "user_email",
  ],
  ...[
    "user_role",
    "database_role",
    "changes",
    "reason",
    "ip",
    "user_agent",
    "request_id",
    "session_id",
  ],
  ...["country", "region", "city"],
] as (keyof EntryRow)[];

// The made-up text has no tab, line break or backslash to escape.
function cell(value: unknown): string {
  if (value === null || value === undefined) return "\\N";
  if (typeof value === "string") return value;
  return value instanceof Date ? value.toISOString() : JSON.stringify(value);
}

function* chunks(size: number, nextColumns?: () => Partial<EntryRow>): Generator<string> {
  const report = progress("Making entries");
  let [chunk, made] = ["", 0];
  for (const row of history(size, Date.now())) {
    Object.assign(row, nextColumns?.());
    chunk += `${COLUMNS.map((column) => cell(row[column])).join("\t")}\n`;
    if (++made % 500 > 0 && made < size) continue;
    yield chunk;
    chunk = "";
    report(made, size);
  }
}

/** Writes the history straight into the trail, and queues it for the sealer. */
export async function copyHistory(
  owner: Client,
  size: number,
  nextColumns?: () => Partial<EntryRow>,
): Promise<void> {
  await owner.query("begin");
  // There is no search index yet for this trigger to keep true.
  await owner.query("alter table trailbook_audit.entries disable trigger trailbook_backdated");
  await pipeline(
    chunks(size, nextColumns),
    owner.query(copyFrom(`copy trailbook_audit.entries (${COLUMNS.join(", ")}) from stdin`)),
  );
  await owner.query(
    `insert into trailbook_audit.unsealed (organization_id, id)
     select organization_id, id from trailbook_audit.entries order by 1, 2 on conflict do nothing;
     alter table trailbook_audit.entries enable trigger trailbook_backdated;
     commit`,
  );
  await owner.query("vacuum analyze");
}
