// Every table: audited or why not, and where writes may have been missed.

import type { Pool } from "pg";
import { CANDIDATE_TABLES } from "../policy/read-catalog";
import type { LinkTablePolicy, RowTablePolicy } from "../policy/table-policy";
import { readTableEvents, type TableEvent } from "../read/past-state/table-events";
import { applicationOf, databasesOf, storeLinkOf } from "../shared/store-link";
import { SHOWN_GAPS, type Coverage, type Gap, type TableCoverage } from "./coverage";

interface Audited {
  table: string;
  isOwn: boolean;
  policy: Pick<RowTablePolicy, "model" | "tenant"> &
    Partial<RowTablePolicy & Pick<LinkTablePolicy, "list">>;
  fault: string | null;
  isCaptured: boolean;
  hidesRows: boolean;
  secrets: string[];
}

const MAX_PATHS = 4;

const nameOf = ({ table, isOwn, policy }: Audited): string =>
  isOwn ? policy.model : table.replaceAll('"', "").replace(/^public\./, "");

/** Each table's ways to its tenant, as the names along them. The planner has refused circles. */
function pathFinder(tables: Map<string, Audited>): (table: Audited) => string[][] {
  const tenants = [...tables.values()].find(({ policy }) => policy.is_tenant);
  const found = new Map<Audited, string[][]>();
  return function pathsOf(table: Audited): string[][] {
    const { is_tenant: isTenant, tenant, relations = [] } = table.policy;
    if (isTenant) return [[nameOf(table)]];
    const end = tenants && !table.isOwn ? nameOf(tenants) : "organization";
    const paths =
      found.get(table) ??
      [
        ...(tenant ? [[end]] : []),
        ...relations.flatMap((relation) => {
          const next = relation.is_path && tables.get(relation.table);
          return next ? pathsOf(next) : [];
        }),
      ]
        .slice(0, MAX_PATHS)
        .map((rest) => [nameOf(table), ...rest]);
    found.set(table, paths);
    return paths;
  };
}

function summaryOf({ policy, isOwn }: Audited, paths: string[][]): string {
  const [owner, item] = policy.relations ?? [];
  if (policy.list) return `The list “${policy.list}” of ${owner?.type}, with ${item?.type} items`;
  if (policy.organization) return `Every row belongs to ${policy.organization}`;
  if (policy.is_tenant) return "Its rows are the tenants";
  if (policy.tenant && (isOwn || !policy.fallback)) return `By its column ${policy.tenant}`;
  if (paths.length === 0) return "No tenant: its entries are in the operator’s log";
  return [...new Set(paths.map((path) => path.join(" → ")))].join(", or ");
}

function problemsOf({ fault, isCaptured, hidesRows }: Audited): string[] {
  const uncaptured = "Its triggers are missing or switched off, so writes are not being recorded.";
  const hidden =
    "Row-level security hides its rows from Trailbook. Writes are recorded, but a truncation and past states are not, and rows that reach their tenant through it may go to the operator’s log.";
  return [fault ?? (isCaptured ? [] : uncaptured), hidesRows ? hidden : []].flat();
}

function gapsIn(events: TableEvent[]): Gap[] {
  return events
    .filter(
      ({ action, resource_name: table, details }) =>
        table !== null &&
        (action === "repaired" ||
          (action === "attached" && details.from) ||
          "rows_not_recorded" in details),
    )
    .map(({ id, action, details, created_at: at }) => ({
      id,
      action: action as Gap["action"],
      from: details.from ?? null,
      to: details.to ?? at.toISOString(),
    }))
    .reverse()
    .slice(0, SHOWN_GAPS + 1);
}

async function readGaps(
  pool: Pool,
  tables: Audited[],
  asking: Asking,
): Promise<Map<Audited, Gap[]>> {
  const logOf = ({ policy }: Audited): string => policy.organization ?? asking.organizationId;
  const eventName = ({ table }: Audited): string => table.replaceAll('"', "");
  const gaps = new Map<Audited, Gap[]>();
  for (const log of new Set(tables.map(logOf))) {
    const logged = tables.filter((table) => logOf(table) === log);
    const events = await readTableEvents(pool, [log], logged.map(eventName));
    for (const table of logged) gaps.set(table, gapsIn(events.get(eventName(table)) ?? []));
  }
  return gaps;
}

async function readAudited(pool: Pool, asking: Asking): Promise<TableCoverage[]> {
  const answers = await Promise.all(
    databasesOf(pool).map((database) =>
      database.query<{ audited: Audited }>(
        "select trailbook_audit.audited_coverage($1, $2) as audited",
        [asking.organizationId, asking.isOperator],
      ),
    ),
  );
  const rows = answers.flatMap((answer) => answer.rows);
  const tables = new Map(rows.map(({ audited }) => [audited.table, audited]));
  const gaps = await readGaps(pool, [...tables.values()], asking);
  const pathsOf = pathFinder(tables);
  const ownerOf = ({ policy }: Audited): Audited | undefined =>
    policy.list ? tables.get(policy.relations?.[0]?.table ?? "") : undefined;
  return [...tables.values()].map((table) => {
    const { type, undo = false } = (ownerOf(table) ?? table).policy;
    return {
      name: nameOf(table),
      isOwn: table.isOwn,
      type,
      summary: summaryOf(table, pathsOf(table)),
      lists: rows.flatMap(({ audited }) =>
        ownerOf(audited) === table ? (audited.policy.list ?? []) : [],
      ),
      secrets: table.secrets,
      ignored: table.policy.ignored?.filter((name) => name !== table.policy.tenant) ?? [],
      allowsUndo: undo,
      problems: problemsOf(table),
      gaps: gaps.get(table) ?? [],
    };
  });
}

async function readUnaudited(pool: Pool): Promise<TableCoverage[]> {
  const { rows } = await applicationOf(pool).query<{ name: string; reason: string | null }>(
    `select * from trailbook_audit.unaudited_coverage(array(${CANDIDATE_TABLES}))`,
  );
  return rows.map(({ name, reason }) => ({
    name,
    isOwn: false,
    summary: reason ?? "Not audited, and no reason is given",
    lists: [],
    secrets: [],
    ignored: [],
    allowsUndo: false,
    problems: reason ? [] : ["Its changes are not recorded. Run “trailbook apply”."],
    gaps: [],
  }));
}

async function readSharedGaps(pool: Pool, { organizationId }: Asking): Promise<Gap[]> {
  const { rows } = await pool.query<Gap>(
    `select id, action, details -> 'from' as from, coalesce(details -> 'to', to_jsonb(created_at)) as to
     from trailbook_audit.entries
     where organization_id = $1 and resource_id = 'triggers' and module = 'security.trail'
       and action = 'repaired' and resource_name is null
     order by created_at desc limit $2`,
    [organizationId, SHOWN_GAPS + 1],
  );
  return rows;
}

interface Asking {
  organizationId: string;
  isOperator: boolean;
}

export async function readCoverage(pool: Pool, asking: Asking): Promise<Coverage> {
  await storeLinkOf(pool)?.catchUp();
  const [audited, unaudited, gaps] = await Promise.all([
    readAudited(pool, asking),
    // Nothing says whose a table is until it is audited.
    asking.isOperator ? readUnaudited(pool) : [],
    readSharedGaps(pool, asking),
  ]);
  const tables = [...audited, ...unaudited].sort((a, b) => a.name.localeCompare(b.name, "en"));
  return { tables, gaps };
}
