// What delivery reads and writes in the table of streams.

import type { Pool, QueryResult, QueryResultRow } from "pg";
import { withActor, withIntent, type Intent } from "../../../packages/prisma/src/context";
import { carryActor } from "../shared/as-actor";
import { inPoolTransaction } from "../shared/in-transaction";
import { sql, verbatim, type Sql } from "../shared/sql";
import type { Receipt } from "./destinations/destination";
import type { BucketSettings } from "./destinations/s3";
import type { StoredTarget } from "./send";

/** Longer than a delivery can take. After a kill, this is how long the stream waits for another instance. */
const LEASE_MS = 40_000;
export const CHECKPOINT_EVERY_MS = 60_000;

export interface StreamKey {
  id: string;
  organization_id: string;
}

/** What is needed to make the message that is under way again. */
export interface Pending {
  /** The stream's, when the message was made. A later one drops it. */
  generation: number;
  madeAt: string;
  /** The position after its last entry, or the size of its checkpoint. */
  end: number;
  checkpoint?: string;
  /** How far its one entry is shortened. */
  cuts: number;
  /** Given when the receiver has the message, and has yet to confirm it. */
  receipt?: Receipt;
}

/** The columns that delivery changes. */
export interface Progress {
  status: string;
  owner_id: string | null;
  pending: Pending | null;
  max_bytes: number | null;
  last_shortened_id: string | null;
  /** The log's epoch, and the position in it of the next entry to send. */
  epoch: number;
  position: number;
  checkpoint_size: number;
  checkpoint_sent_at: Date | null;
  delivered_at: Date | null;
  failures: number;
  last_error: string | null;
  next_attempt_at: Date;
}

export interface LeasedStream extends StreamKey, StoredTarget, BucketSettings, Progress {
  filter: string | null;
  sends_checkpoints: boolean;
  is_customers: boolean;
  generation: number;
  leased_until: Date;
}

/** The table is audited, so a write names its actor, though only a pause makes an entry. */
function write<Row extends QueryResultRow>(
  pool: Pool,
  { organization_id: organizationId }: StreamKey,
  statement: Sql,
  intent: Intent = {},
): Promise<QueryResult<Row>> {
  return withActor({ actor: { type: "system", name: "Stream delivery", organizationId } }, () =>
    withIntent(intent, () =>
      inPoolTransaction(pool, async (client) => {
        await carryActor(client);
        return client.query<Row>(statement.toQuery());
      }),
    ),
  );
}

/** The streams that have something to send and may send it now, longest waiting first. */
export async function dueStreams(pool: Pool, onlyId?: string): Promise<StreamKey[]> {
  const { rows } = await pool.query<StreamKey>(
    `select id, organization_id from trailbook.log_streams streams
     join (
       select organization_id collate "default", epoch as log_epoch, checkpoint_size as size from trailbook_audit.logs
       where organization_id = any(array(select organization_id from trailbook.log_streams where status = 'active'))
     ) logs using (organization_id)
     where status = 'active' and next_attempt_at <= $1 and leased_until <= $1 and ($3::uuid is null or id = $3)
       and (position < size or epoch <> log_epoch
         or sends_checkpoints and checkpoint_size < size and coalesce(checkpoint_sent_at <= $2, true))
     order by next_attempt_at`,
    [new Date(), new Date(Date.now() - CHECKPOINT_EVERY_MS), onlyId],
  );
  return rows;
}

/** Keeps other instances away from a stream. Undefined if one has it, or it is no longer due. */
export async function leaseStream(pool: Pool, key: StreamKey): Promise<LeasedStream | undefined> {
  const now = new Date();
  const { rows } = await write<LeasedStream>(
    pool,
    key,
    sql`update trailbook.log_streams set leased_until = ${new Date(+now + LEASE_MS)}
        where organization_id = ${key.organization_id} and id = ${key.id}
          and status = 'active' and next_attempt_at <= ${now} and leased_until <= ${now}
        returning id, organization_id, status, owner_id, pending, max_bytes, last_shortened_id,
          kind, format, url, credential, retired_secrets as "retiredSecrets", filter, sends_checkpoints, is_customers, generation,
          region, access_key_id as "accessKeyId", lock_mode as "lockMode", lock_days as "lockDays",
          epoch, position::float8, checkpoint_size::float8, checkpoint_sent_at, delivered_at,
          failures, last_error, next_attempt_at, leased_until`,
  );
  return rows[0];
}

function isStillLeased({ organization_id, id, leased_until }: LeasedStream): Sql {
  return sql`organization_id = ${organization_id} and id = ${id} and leased_until = ${leased_until}`;
}

/** Call it before sending, so that the same message follows even a kill. */
export async function savePending(
  pool: Pool,
  stream: LeasedStream,
  pending: Pending,
): Promise<void> {
  const where = isStillLeased(stream);
  await write(
    pool,
    stream,
    sql`update trailbook.log_streams set pending = ${pending} where ${where}`,
  );
}

/** Saves a delivery's progress and ends the lease. */
export async function releaseStream(
  pool: Pool,
  stream: LeasedStream,
  progress: Partial<Progress>,
): Promise<void> {
  const release = sql`leased_until = ${new Date(0)}`;
  const assignments = Object.entries(progress).reduce(
    (earlier, [column, value]) => sql`${earlier}, ${verbatim(column)} = ${value}`,
    release,
  );
  const isPause = progress.status === "paused";
  // A replay, takeover or edit that came in between has raised the generation, and stands.
  const { rowCount } = await write(
    pool,
    stream,
    sql`update trailbook.log_streams set ${assignments}
        where ${isStillLeased(stream)} and generation = ${stream.generation}`,
    isPause ? { action: "paused", reason: progress.last_error ?? undefined } : {},
  );
  if (rowCount === 0)
    await write(
      pool,
      stream,
      sql`update trailbook.log_streams set ${release} where ${isStillLeased(stream)}`,
    );
}

/** A stream's filter may name these. */
export async function workspacesOf(
  pool: Pool,
  organizationId: string,
): Promise<{ id: string; name: string }[]> {
  const { rows } = await pool.query<{ id: string; name: string }>(
    "select id, name from trailbook.workspaces where organization_id = $1",
    [organizationId],
  );
  return rows;
}
