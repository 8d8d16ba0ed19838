import type { Pool, PoolClient } from "pg";
import { recordCaptureEvent } from "../capture/capture-events";
import { inPoolTransaction } from "../shared/in-transaction";
import { toArray } from "./binary-rows";
import { readBatch, type WaitingEntry, type Wanted } from "./outbox";
import { copyOrganizations, copyTypes } from "./share-facts";

const HEARTBEAT_MS = 10_000;

/** Whatever the databases' defaults are, a commit must last, and a mover that is frozen must lose its turn. */
const MODE = `isolation level read committed;
  set local idle_in_transaction_session_timeout = '60s'; set local jit = off; set local enable_seqscan = off;
  select set_config('synchronous_commit', 'on', true) where current_setting('synchronous_commit') = 'off'`;

interface Outbox {
  id: string;
  oids: string;
  /** As text, which keeps the microseconds. */
  movedAt: string;
  oldestOpen: string;
}

/** A time, and a transaction id above those of all writers up to that time. */
interface Heartbeat {
  at: string;
  transaction: string;
}

interface Round {
  /** The last entry that was moved, if more may be waiting. */
  next?: string;
  movedAt?: string;
}

async function readOutbox(application: PoolClient): Promise<Outbox> {
  const { rows } = await application.query<Outbox>(
    `select id, moved_at::text as "movedAt", pg_snapshot_xmin(pg_current_snapshot())::text as "oldestOpen",
       concat((select oid from pg_database where datname = current_database()), ' ', outbox.tableoid) as oids
     from trailbook_audit.outbox, trailbook_audit.installation where trailbook_audit.is_capture_only()`,
  );
  if (!rows[0])
    throw new Error(
      `The application's database has a trail of its own. Run "trailbook store move".`,
    );
  return rows[0];
}

/** Takes the store's turn, and records it if the application's database has been put back in time. */
async function compareWithSource(store: PoolClient, outbox: Outbox): Promise<string | null> {
  const { rows } = await store.query<{ isRestored: boolean; digest: string | null }>(
    `select coalesce(moved_at > $2 or oids <> $3, false) as "isRestored", types_digest as digest
     from trailbook_audit.source, trailbook_audit.installation where id = $1 and not is_filling for update of source`,
    [outbox.id, outbox.movedAt, outbox.oids],
  );
  if (!rows[0]) throw new Error("The store holds the trail of another database.");
  if (rows[0].isRestored)
    await recordCaptureEvent(store, "capture.database_restored", {
      since: new Date(outbox.movedAt),
    });
  return rows[0].digest;
}

/** Leaves out what the store has, or had until it was purged. */
async function deliver(store: PoolClient, entries: WaitingEntry[], columns: string): Promise<void> {
  const { rows } = await store.query<{ id: string }>(
    `select id from trailbook_audit.entries where id = any($1)
     union all select entry_id from trailbook_audit.leaves where entry_id = any($1)`,
    [`{${entries.map(({ id }) => id).join()}}`],
  );
  const known = new Set(rows.map(({ id }) => id));
  const fresh = entries.filter(({ id }) => !known.has(id));
  if (fresh.length === 0) return;
  await store.query("set local trailbook.moving = 'on'");
  await store.query(
    `insert into trailbook_audit.entries select ${columns} from unnest($1::trailbook_audit.entries[])`,
    [toArray(fresh.map(({ bytes }) => bytes))],
  );
  await store.query(
    "insert into trailbook_audit.unsealed (id, organization_id) select * from unnest($1::uuid[], $2::text[])",
    [`{${fresh.map(({ id }) => id).join()}}`, fresh.map((entry) => entry.organization_id)],
  );
}

/**
 * Moves entries from the application's database to the store. A batch is committed there before it is
 * deleted here, and the store skips what it has, so each entry arrives once whatever is killed.
 * Movers take turns. Both pools are the owners'.
 */
export class Mover {
  private heartbeat?: Heartbeat;
  private lastBeat = 0;
  private columns?: string;

  constructor(
    private readonly application: Pool,
    private readonly store: Pool,
  ) {}

  /** An entry's columns. Only the store knows the retention period. */
  private async columnsOf(store: PoolClient): Promise<string> {
    if (this.columns) return this.columns;
    const { rows } = await store.query<{ name: string }>(
      "select unnest(trailbook_audit.column_names('trailbook_audit.entries')) as name",
    );
    const period =
      "coalesce(retention_days, trailbook_audit.retention_days(organization_id, created_at))";
    return (this.columns = rows
      .map(({ name }) => (name === "retention_days" ? period : name))
      .join());
  }

  private async moveBatch(application: PoolClient, wanted: Wanted, beats: boolean): Promise<Round> {
    await application.query("select pg_advisory_xact_lock(hashtext('trailbook.mover'))");
    const { heartbeat } = this;
    const outbox = await readOutbox(application);
    const { entries, hasMore } = await readBatch(application, wanted);
    // Every writer that was open at the heartbeat had ended, and this batch has all that they left.
    const isDelivered =
      heartbeat &&
      BigInt(outbox.oldestOpen) > BigInt(heartbeat.transaction) &&
      !(hasMore || wanted.after || wanted.resourceIds);

    await inPoolTransaction(
      this.store,
      async (store) => {
        await copyTypes(application, store, await compareWithSource(store, outbox));
        if (entries.length > 0) await deliver(store, entries, await this.columnsOf(store));
        await store.query(
          `update trailbook_audit.source set moved_at = $1, oids = $2, delivered_until = greatest(delivered_until, $3)
           where (moved_at, oids) is distinct from ($1, $2) or $3 > delivered_until`,
          [outbox.movedAt, outbox.oids, isDelivered ? heartbeat.at : null],
        );
      },
      MODE,
    );
    if (isDelivered) this.heartbeat = undefined;
    if (entries.length === 0 && !beats) return {};

    await application.query("set local trailbook.amending = 'on'");
    const { rows } = await application.query<{ movedAt: string }>(
      `with moved as (delete from trailbook_audit.entries where id = any($1))
       update trailbook_audit.outbox set moved_at = greatest(clock_timestamp(), moved_at + interval '1 microsecond')
       returning moved_at::text as "movedAt"`,
      [`{${entries.map(({ id }) => id).join()}}`],
    );
    return { next: hasMore ? entries.at(-1)?.id : undefined, movedAt: rows[0]?.movedAt };
  }

  /** Moves one batch. Returns where to go on, if more may be waiting. */
  async move(wanted: Wanted = {}, beats = false): Promise<string | undefined> {
    const { next, movedAt } = await inPoolTransaction(
      this.application,
      (application) => this.moveBatch(application, wanted, beats),
      MODE,
    );
    // Only now, or a commit that failed would look like a restore.
    if (movedAt)
      await this.store.query(
        "update trailbook_audit.source set moved_at = $1 where moved_at < $1",
        [movedAt],
      );
    return next;
  }

  /** Moves all that had been committed when it was called. */
  async drain(stop?: AbortSignal): Promise<void> {
    const beats = Math.abs(Date.now() - this.lastBeat) > HEARTBEAT_MS;
    if (beats) {
      await copyOrganizations(this.store, this.application);
      const { rows } = await this.application.query<Heartbeat>(
        "select now()::text as at, pg_current_xact_id()::text as transaction",
      );
      this.heartbeat ??= rows[0];
      this.lastBeat = Date.now();
    }
    let after = await this.move({}, beats);
    while (after && !stop?.aborted) after = await this.move({ after });
  }
}
