// How far the rules have read each log. All rules share one position, so an entry is read once.

import { isDeepStrictEqual } from "node:util";
import type { Queryable } from "../shared/queryable";

const MAX_LOGS = 500;

export interface Position {
  position: number;
  readEarly: string[];
}

export interface UnreadLog extends Position {
  id: string;
  size: number;
  isFaulty: boolean;
}

/** The entries to match next, and for each of their logs the position before and after. */
export interface Batch {
  entryIds: string[];
  steps: { id: string; before: Position; after: Position }[];
  hasMore: boolean;
}

async function watchedIds(database: Queryable): Promise<string[]> {
  const { rows } = await database.query<{ id: string }>(
    "select distinct unnest(watched) as id from trailbook.alerts",
  );
  return rows.map(({ id }) => id);
}

async function readSizes(
  database: Queryable,
  watched: string[],
  signedSince?: Date,
): Promise<Omit<UnreadLog, keyof Position>[]> {
  if (watched.length === 0) return [];
  const { rows } = await database.query<Omit<UnreadLog, keyof Position>>(
    `select organization_id as id, checkpoint_size::float8 as size, problem is not null as "isFaulty"
     from trailbook_audit.logs
     where ($1::text[] is null or organization_id = any($1))
       and ($2::timestamptz is null or signed_at >= $2 or problem is not null)`,
    [watched.includes("all") ? null : watched, signedSince],
  );
  return rows;
}

/** A log that has none is new, and is read from its start. */
async function readPositions(
  database: Queryable,
  ids: string[],
): Promise<(id: string) => Position> {
  const { rows } = await database.query<Position & { id: string }>(
    `select organization_id as id, position::float8, read_early::text[] as "readEarly"
     from trailbook.alert_positions where organization_id = any($1)`,
    [ids],
  );
  const byId = new Map(rows.map(({ id, ...position }) => [id, position]));
  return (id) => byId.get(id) ?? { position: 0, readEarly: [] };
}

async function savePositions(
  database: Queryable,
  positions: (Position & { id: string })[],
): Promise<void> {
  await database.query(
    `insert into trailbook.alert_positions (organization_id, position, read_early)
     select * from json_to_recordset($1) as given (id text, position bigint, "readEarly" uuid[])
     on conflict (organization_id) do update set position = excluded.position, read_early = excluded.read_early`,
    [JSON.stringify(positions)],
  );
}

/** Call it before a rule starts to watch these. A log that no rule was reading starts at its end. */
export async function skipUnwatched(database: Queryable, watched: string[]): Promise<void> {
  const logs = await readSizes(database, watched);
  const known = new Set(await watchedIds(database));
  if (known.has("all")) return;
  await savePositions(
    database,
    logs
      .filter(({ id }) => !known.has(id))
      .map(({ id, size }) => ({ id, position: size, readEarly: [] })),
  );
}

/** The watched logs that have something to read. Given a time, those not signed since are passed over. */
export async function findUnread(database: Queryable, signedSince?: Date): Promise<UnreadLog[]> {
  const logs = await readSizes(database, await watchedIds(database), signedSince);
  if (logs.length === 0) return [];
  const positionOf = await readPositions(
    database,
    logs.map(({ id }) => id),
  );
  return logs
    .map((log) => ({ ...log, ...positionOf(log.id) }))
    .filter(({ position, size, isFaulty }) => position !== size || isFaulty);
}

/** A log that cannot be sealed gets no new leaves, but the news of that must still go out. */
async function unsealedFailures(database: Queryable, organizationId: string): Promise<string[]> {
  const { rows } = await database.query<{ id: string }>(
    `select id from trailbook_audit.entries join trailbook_audit.unsealed using (organization_id, id)
     where organization_id = $1 and resource_id = $1 and module = 'security.trail' and action = 'check_failed'
     order by id`,
    [organizationId],
  );
  return rows.map(({ id }) => id);
}

/** Each log gets an equal share of `maxEntries`, so that a busy one cannot hold up the others. */
export async function nextBatch(
  database: Queryable,
  unread: UnreadLog[],
  maxEntries: number,
): Promise<Batch> {
  const logs = unread
    .toSorted((a, b) => Number(a.position === a.size) - Number(b.position === b.size))
    .slice(0, Math.min(MAX_LOGS, maxEntries));
  const share = Math.floor(maxEntries / logs.length);
  // A log that was restored is shorter than it was, and its new entries take the lost positions.
  const endOf = ({ position, size }: UnreadLog): number => Math.min(size, position + share);
  const { rows: leaves } = await database.query<{ id: string }>(
    `select entry_id as id
     from unnest($1::text[], $2::bigint[], $3::bigint[]) wanted (organization_id, first, after)
     join trailbook_audit.leaves on leaves.organization_id = wanted.organization_id collate "C"
       and position >= first and position < after`,
    [logs.map(({ id }) => id), logs.map(({ position }) => position), logs.map(endOf)],
  );
  const entryIds = new Set(leaves.map(({ id }) => id));
  const steps: Batch["steps"] = [];
  for (const log of logs) {
    const { id, position, readEarly } = log;
    const failures = log.isFaulty ? await unsealedFailures(database, id) : [];
    const added = failures.filter((failure) => !readEarly.includes(failure));
    const kept = readEarly.filter((early) => !entryIds.delete(early));
    for (const failure of added) entryIds.add(failure);
    const after = { position: endOf(log), readEarly: [...kept, ...added] };
    if (after.position !== position || added.length > 0)
      steps.push({ id, before: { position, readEarly }, after });
  }
  const reached = new Map(logs.map((log) => [log.id, endOf(log)]));
  const hasMore = unread.some(({ id, position, size }) => (reached.get(id) ?? position) !== size);
  return { entryIds: [...entryIds], steps, hasMore };
}

/**
 * Moves the positions past a batch, unless another instance has been quicker. Whatever the batch
 * causes must be written in this same transaction, so that it happens exactly once.
 */
export async function claimBatch(transaction: Queryable, { steps }: Batch): Promise<boolean> {
  await transaction.query("select pg_advisory_xact_lock(hashtext('trailbook.alerts'))");
  const positionOf = await readPositions(
    transaction,
    steps.map(({ id }) => id),
  );
  if (!steps.every(({ id, before }) => isDeepStrictEqual(positionOf(id), before))) return false;
  await savePositions(
    transaction,
    steps.map(({ id, after }) => ({ id, ...after })),
  );
  return true;
}
