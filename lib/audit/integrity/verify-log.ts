import type { Pool, PoolClient } from "pg";
import { BACKDATED_BY_MS } from "./append-leaves";
import { Findings } from "./findings";
import { Frontier } from "./frontier";
import { inPoolTransaction } from "../shared/in-transaction";
import { matchesLeaf } from "./leaf";
import { authenticHead, readLog } from "./log-head";
import { readLeaves } from "./read-leaves";
import { erasuresOf, Tally, type Removal } from "./receipts";
import type { Sealed } from "./sealed-rows";
import type { Checkpoint } from "./signed-note";
import type { Signer } from "./signer";
import { WRONG_KEY } from "./trusted-tree";
import type { Vault } from "./vault";

export interface Verdict {
  findings: Findings;
  checked: number;
  purged: number;
  erased: number;
  unsealed: number;
}

interface VerifyOptions {
  organizationId: string;
  /** A checkpoint that someone kept, which the log must continue. */
  given?: Checkpoint;
  onProgress?(checked: number, size: number): void;
}

type Named = Checkpoint & { name: string };

/** One pass over a log. It holds the tree's right edge and a hash per purge or erasure, and no more. */
class Walk {
  readonly findings = new Findings();
  readonly frontier = new Frontier();
  readonly tallies: Record<Removal, Map<string, Tally>> = { purged: new Map(), erased: new Map() };
  /** How many of the leaves have an entry. */
  entryCount = 0;
  private nextIndex = 0;
  private hasBadNodes = false;

  constructor(private readonly checkpoints: Named[]) {}

  private tally(removal: Removal, by: string): Tally {
    const tally = this.tallies[removal].get(by) ?? new Tally();
    this.tallies[removal].set(by, tally);
    return tally;
  }

  private report({ entryId, index }: Sealed, what: string): void {
    this.findings.add(`Entry ${entryId} (position ${index}) ${what}.`);
  }

  private checkEntry(leaf: Sealed): void {
    if (leaf.purgedBy) this.tally("purged", leaf.purgedBy).add(leaf);
    for (const [by, parts] of erasuresOf(leaf.erased)) this.tally("erased", by).add(leaf, parts);
    if (!leaf.entry) return leaf.purgedBy ? undefined : this.report(leaf, "was deleted");
    this.entryCount++;
    if (leaf.purgedBy) this.report(leaf, "was purged, and has been put back");
    else if (!matchesLeaf(leaf.entry, leaf, leaf.hash)) this.report(leaf, "was changed or moved");
    else if (leaf.backdated)
      this.report(
        leaf,
        `was slipped in: it is dated ${leaf.entry.created_at}, when the log had been sealed past that`,
      );
  }

  visit(leaf: Sealed): void {
    if (leaf.index !== this.nextIndex)
      this.findings.add(
        `Positions ${this.nextIndex} to ${leaf.index - 1} were deleted from the log.`,
      );
    this.nextIndex = leaf.index + 1;
    this.checkEntry(leaf);

    const nodes = this.frontier.append(leaf.hash);
    if (!this.hasBadNodes && nodes?.toString("hex") !== leaf.nodes?.toString("hex")) {
      this.hasBadNodes = true;
      this.findings.add(
        `The stored hashes do not add up, from position ${leaf.index} or just before.`,
      );
    }
    for (const { name, size, root } of this.checkpoints) {
      if (size === this.frontier.size && !root.equals(this.frontier.root())) {
        this.findings.add(`The first ${size} entries do not match ${name}: the log was rewritten.`);
      }
    }
  }
}

async function checkReceipts(
  client: PoolClient,
  signer: Signer,
  organizationId: string,
  walk: Walk,
): Promise<void> {
  for (const removal of ["purged", "erased"] as const) {
    for (const [id, tally] of walk.tallies[removal]) {
      if (!(await tally.isAccountedFor(client, signer, { removal, organizationId, id }))) {
        walk.findings.add(
          `${tally.count} entries are marked as ${removal} by entry ${id}, and no signed receipt accounts for that.`,
        );
      }
    }
  }
}

async function findEntriesOutsideLog(
  client: PoolClient,
  organizationId: string,
  { findings, entryCount }: Walk,
): Promise<void> {
  // Counting is far quicker than looking each entry up, and is enough when all else is in order.
  const counted = await client.query<{ sealed: number }>(
    `select ((select count(*) from trailbook_audit.entries where organization_id = $1) - (
       select count(distinct id) from trailbook_audit.unsealed where organization_id = $1
         and exists (select from trailbook_audit.entries where organization_id = $1 and id = unsealed.id offset 0)
         and not exists (select from trailbook_audit.leaves where organization_id = $1 and entry_id = id offset 0)
     ))::float8 as sealed`,
    [organizationId],
  );
  if (findings.count === 0 && counted.rows[0]?.sealed === entryCount) return;
  const { rows } = await client.query<{ id: string; total: number }>(
    `select id, count(*) over ()::int as total from trailbook_audit.entries
     where organization_id = $1
       and not exists (select from trailbook_audit.leaves where organization_id = $1 and entry_id = entries.id offset 0)
       and not exists (select from trailbook_audit.unsealed where organization_id = $1 and unsealed.id = entries.id offset 0)
     limit ${Findings.MAX_NAMED}`,
    [organizationId],
  );
  for (const { id } of rows) findings.add(`Entry ${id} was inserted: it is not in the log.`);
  findings.count += (rows[0]?.total ?? 0) - rows.length;
}

/** Finds now what the sealer would find, since it may not be running. Returns how many entries wait. */
async function checkQueue(
  client: PoolClient,
  { organizationId, highWaterMark }: { organizationId: string; highWaterMark?: Date },
  findings: Findings,
): Promise<number> {
  const { rows } = await client.query<{ id: string; is_gone: boolean; total: number }>(
    `select id, created_at is null as is_gone, count(*) over ()::int as total
     from trailbook_audit.unsealed left join lateral (
       select created_at from trailbook_audit.entries where organization_id = $1 and id = unsealed.id offset 0
     ) entries on true
     where organization_id = $1 and (created_at is null or created_at < $2)
       and not exists (select from trailbook_audit.leaves where organization_id = $1 and entry_id = id offset 0)
     limit ${Findings.MAX_NAMED}`,
    [organizationId, highWaterMark && new Date(+highWaterMark - BACKDATED_BY_MS)],
  );
  for (const { id, is_gone } of rows) {
    findings.add(
      is_gone
        ? `Entry ${id} was deleted before it was sealed.`
        : `Entry ${id} was slipped in: it waits to be sealed, and the log has been sealed past its date.`,
    );
  }
  findings.count += (rows[0]?.total ?? 0) - rows.length;
  const waiting = await client.query<{ count: number }>(
    "select count(*)::int from trailbook_audit.unsealed where organization_id = $1",
    [organizationId],
  );
  return waiting.rows[0]?.count ?? 0;
}

/** Checks every entry of one organization against its leaf, and the tree against every checkpoint at hand. */
export async function verifyLog(
  pool: Pool,
  vault: Vault,
  { organizationId, given, onProgress }: VerifyOptions,
): Promise<Verdict> {
  const signer = await vault.signer();
  // Read before the snapshot is taken, so that they cannot be ahead of it.
  const highWaterMark = await vault.highWaterMark();
  const keptNote = await vault.steadyCheckpoint(organizationId);

  async function verify(client: PoolClient): Promise<Verdict> {
    await client.query(
      `select trailbook_audit.set_local('statement_timeout', '0'), trailbook_audit.set_local('jit', 'off');
       set local cursor_tuple_fraction = 0.001`,
    );
    const log = await readLog(client, organizationId);
    const head = authenticHead(signer, organizationId, log);
    const origin = signer.origin(organizationId, log.epoch);
    const candidates = {
      "the log's head": head,
      "the database's checkpoint":
        log.checkpoint === null ? null : signer.openCheckpoint(log.checkpoint),
      "the kept checkpoint": keptNote === undefined ? null : signer.openCheckpoint(keptNote),
      "the given checkpoint": given ?? null,
    };
    const checkpoints = Object.entries(candidates).flatMap(([name, checkpoint]) =>
      checkpoint ? [{ ...checkpoint, name }] : [],
    );
    const walk = new Walk(checkpoints);
    const { findings, frontier, tallies } = walk;
    for (const [name, checkpoint] of Object.entries(candidates)) {
      if (checkpoint === undefined)
        findings.add(head ? `The signature of ${name} is not valid.` : WRONG_KEY);
      else if (checkpoint && checkpoint.origin !== origin)
        findings.add(`This log is ${origin}, and ${name} is of ${checkpoint.origin}.`);
    }

    await readLeaves(client, organizationId, (leaf) => {
      walk.visit(leaf);
      onProgress?.(frontier.size, log.size);
    });

    for (const { name, size } of checkpoints.filter(
      (checkpoint) => checkpoint.size > frontier.size,
    )) {
      findings.add(
        `The log has ${frontier.size} entries, and ${name} has ${size}: entries were deleted, or the database was rolled back.`,
      );
    }
    if (frontier.size > log.size)
      findings.add(`The log has ${frontier.size - log.size} more leaves than were sealed.`);
    await checkReceipts(client, signer, organizationId, walk);
    const total = (removal: Removal): number =>
      [...tallies[removal].values()].reduce((sum, { count }) => sum + count, 0);
    await findEntriesOutsideLog(client, organizationId, walk);
    const unsealed = await checkQueue(client, { organizationId, highWaterMark }, findings);
    return {
      findings,
      checked: frontier.size,
      purged: total("purged"),
      erased: total("erased"),
      unsealed,
    };
  }
  return inPoolTransaction(pool, verify, "isolation level repeatable read read only");
}
