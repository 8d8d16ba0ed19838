import type { Pool } from "pg";
import { Counter, Gauge, Registry } from "prom-client";
import { countFailedChecks } from "../../audit/integrity/all-logs";
import { readCheckAges } from "../../audit/integrity/self-check/check-ages";
import { inPoolTransaction } from "../../audit/shared/in-transaction";
import type { Queryable } from "../../audit/shared/queryable";
import { storeLinkOf } from "../../audit/shared/store-link";
import { timeOfId } from "../../audit/shared/time-of-id";
import { readBacklog } from "../../audit/store/outbox";
import { runtime } from "../../db/runtime";
import { log } from "../../log/log";

/** Within the ten seconds for which Prometheus waits. */
const PATIENCE_MS = 8000;

const GAUGES = {
  unsealed_entries: "Entries that wait for the sealer",
  sealing_lag_seconds: "The age of the oldest entry that waits for the sealer",
  faulty_logs: "Logs that the sealer will not go on with",
  failed_checks: "Logs whose last check found a fault",
  oldest_check_age_seconds:
    "The longest time that a log has gone without a whole check by a server",
  stream_lag_entries: "Sealed entries that the active stream furthest behind has yet to go through",
  stream_lag_seconds:
    "The age of the oldest sealed entry that an active stream has yet to go through",
  failing_streams: "Active streams whose last delivery failed",
  failing_alerts: "Alerts that are paused, or whose last notice was not accepted",
  uncaptured_tables: "Audited tables whose capture is broken and could not be restored yet",
  capture_check_age_seconds: "The time since every audited table was last known to be captured",
  cleanup_age_seconds: "The time since the daily cleanup last finished",
};

type Figures = Record<keyof typeof GAUGES | "entries" | "repairs", string | number>;

const ageOf = (id: string): string => `greatest(0, extract(epoch from now() - ${timeOfId(id)}))`;

const CAPTURE_FIGURES = `
  select count(fault) as uncaptured_tables, extract(epoch from now() - min(checked_at)) as capture_check_age_seconds,
    coalesce(sum(repairs), 0) as repairs
  from trailbook_audit.audited_tables`;

// One statement, so that an entry is counted as either sealed or waiting. It reads no entries.
const FIGURES = `
  with queue as (select count(*) as length from trailbook_audit.unsealed),
  streams as (
    select logs.organization_id, failures, logs.checkpoint_size as size,
      case when streams.epoch = logs.epoch then position else 0 end as position
    from trailbook.log_streams streams
    join trailbook_audit.logs on logs.organization_id = streams.organization_id collate "C"
    where status = 'active'
  )
  select (select coalesce(sum(size), 0) from trailbook_audit.logs) + length as entries,
    length as unsealed_entries,
    (select ${ageOf("id")} from (select id from trailbook_audit.unsealed order by id limit 1) oldest) as sealing_lag_seconds,
    (select count(problem) from trailbook_audit.logs) as faulty_logs,
    (select greatest(0, max(size - position)) from streams) as stream_lag_entries,
    (select max(${ageOf("entry_id")}) from streams join trailbook_audit.leaves using (organization_id, position)
     where position < size) as stream_lag_seconds,
    (select count(*) from streams where failures > 0) as failing_streams,
    (select count(last_error) from trailbook.alerts) as failing_alerts,
    (select extract(epoch from now() - ran_at) from trailbook_audit.jobs where name = 'cleanup') as cleanup_age_seconds,
    capture.*
  from queue, (${CAPTURE_FIGURES}) capture`;

async function readFigures(client: Queryable): Promise<Figures> {
  const { rows } = await client.query<Figures>(FIGURES);
  const [oldest] = await readCheckAges(client, runtime().vault);
  return {
    ...(rows[0] as Figures),
    failed_checks: await countFailedChecks(client),
    oldest_check_age_seconds: (oldest?.ageMs ?? 0) / 1000,
  };
}

function readPatiently<Result>(
  owner: Pool,
  read: (client: Queryable) => Promise<Result>,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    // A server that is frozen or cut off reports no timeout.
    const timer = setTimeout(() => reject(new Error("It gave no answer.")), PATIENCE_MS);
    inPoolTransaction(owner, async (client) => {
      await client.query("set local statement_timeout = '5s'");
      return read(client);
    })
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}

function report(error: unknown): undefined {
  log.warn({ error }, "Metrics could not be read from the database");
}

/** Totals over all organizations, so that none is named. Made afresh, so that an outage shows nothing stale. */
export async function trailMetrics(owner: Pool): Promise<Registry> {
  const registry = new Registry();
  const registers = [registry];
  const gauge = (name: string, help: string, value: unknown): void =>
    new Gauge({ name: `trailbook_${name}`, help, registers }).set(Number(value));

  const application = storeLinkOf(owner)?.application;
  const [figures, source] = await Promise.all([
    readPatiently(owner, readFigures).catch(report),
    application &&
      readPatiently(application, async (client) => ({
        backlog: await readBacklog(client),
        capture: (await client.query<Figures>(CAPTURE_FIGURES)).rows[0],
      })).catch(report),
  ]);
  gauge("database_up", "Whether the database answered", figures !== undefined);
  if (application)
    gauge(
      "application_database_up",
      "Whether the application's database answered",
      source !== undefined,
    );
  if (source) {
    gauge("store_backlog_entries", "Entries that wait for the store", source.backlog.entries);
    gauge(
      "store_lag_seconds",
      "The age of the oldest entry that waits for the store",
      source.backlog.seconds,
    );
  }
  if (!figures) return registry;
  for (const name of ["uncaptured_tables", "repairs"] as const)
    figures[name] = Number(figures[name]) + Number(source?.capture?.[name] ?? 0);
  figures.capture_check_age_seconds = Math.max(
    Number(figures.capture_check_age_seconds),
    Number(source?.capture?.capture_check_age_seconds ?? 0),
  );
  const help = "Entries ever recorded, purged ones included";
  new Counter({ name: "trailbook_entries_total", help, registers }).inc(Number(figures.entries));
  new Counter({
    name: "trailbook_capture_repairs_total",
    help: "Times that a table's capture was restored, each after a span in which writes may have been missed",
    registers,
  }).inc(Number(figures.repairs));
  for (const [name, help] of Object.entries(GAUGES))
    gauge(name, help, figures[name as keyof Figures]);
  const isCurrent = await runtime().replica?.isCurrent().catch(report);
  if (isCurrent !== undefined)
    gauge("replica_in_use", "Whether the replica is being read", isCurrent);
  return registry;
}
