import type { Frontier } from "./frontier";
import { authenticHead, readLog, readLogHeads } from "./log-head";
import { verifyConsistency } from "./merkle";
import { checkpointText, type Checkpoint } from "./signed-note";
import type { Signer } from "./signer";
import type { Queryable } from "../shared/queryable";
import { readFrontiers, StoredTree } from "./stored-tree";
import type { Vault } from "./vault";

/** The log in the database is not the one that was signed, so nothing may be added to it. */
export class LogFault extends Error {}

export const WRONG_KEY = "The log was not made with this signing key, or its head was altered.";

export interface TrustedTree {
  epoch: number;
  head: Checkpoint;
  frontier: Frontier;
  /** The kept checkpoint that it was checked against. */
  keptNote?: string;
}

/** The log as the database has it, once its hashes are shown to be those that this key last vouched for. */
export async function authenticTree(
  database: Queryable,
  signer: Signer,
  organizationId: string,
): Promise<TrustedTree> {
  const log = await readLog(database, organizationId);
  const head = authenticHead(signer, organizationId, log);
  if (!head) throw new LogFault(WRONG_KEY);
  const frontier = await new StoredTree(database, organizationId).frontier(head.size);
  if (!frontier.root().equals(head.root))
    throw new LogFault("The log's stored hashes were altered.");
  return { epoch: log.epoch, head, frontier };
}

/** The same, once it is also shown to continue the checkpoint that is kept outside the database. */
export async function trustedTree(
  database: Queryable,
  vault: Vault,
  organizationId: string,
): Promise<TrustedTree> {
  const signer = await vault.signer();
  const authentic = await authenticTree(database, signer, organizationId);
  const note = await vault.checkpoint(organizationId);
  const tree = { ...authentic, keptNote: note };
  if (note === undefined) return tree;

  const { head, epoch } = tree;
  const kept = signer.openCheckpoint(note);
  if (!kept) throw new LogFault("The kept checkpoint is damaged, or was signed with another key.");
  // Only a holder of the key can start a new epoch, and this one has not seen it yet.
  const earlierOrigins = Array.from({ length: epoch - 1 }, (_, index) =>
    signer.origin(organizationId, index + 1),
  );
  if (earlierOrigins.includes(kept.origin)) return tree;
  if (kept.origin !== head.origin || kept.size > head.size) {
    throw new LogFault(
      `The database was rolled back: its log has ${head.size} entries, and ${kept.size} were signed.`,
    );
  }
  const proof =
    kept.size > 0 &&
    (await new StoredTree(database, organizationId).consistencyProof(kept.size, head.size));
  if (proof && !verifyConsistency(kept, head, proof))
    throw new LogFault("The log does not continue the one that was last signed.");
  return tree;
}

/** The trusted trees of many logs, from two queries. Those that have none are left out, and put in `faults`. */
export async function trustedTrees(
  database: Queryable,
  vault: Vault,
  organizationIds: string[],
  faults: Map<string, string>,
): Promise<Map<string, TrustedTree>> {
  const trees = new Map<string, TrustedTree>();
  if (organizationIds.length === 0) return trees;
  const signer = await vault.signer();
  const logs = [...(await readLogHeads(database, organizationIds))].map(([id, log]) => ({
    id,
    log,
    head: authenticHead(signer, id, log),
  }));
  const frontiers = await readFrontiers(
    database,
    logs.map(({ id, head }) => [id, head?.size ?? 0]),
  );
  for (const [index, { id, log, head }] of logs.entries()) {
    const [frontier, keptNote] = [frontiers[index], await vault.checkpoint(id)];
    // Nearly always the kept checkpoint is of this very head, and so needs no proof or signature check.
    const isKept =
      head &&
      (keptNote === undefined ||
        (keptNote === log.checkpoint && keptNote.startsWith(checkpointText(head))));
    try {
      trees.set(
        id,
        isKept && frontier?.root().equals(head.root)
          ? { epoch: log.epoch, head, frontier, keptNote }
          : await trustedTree(database, vault, id),
      );
    } catch (error) {
      if (!(error instanceof LogFault)) throw error;
      faults.set(id, error.message);
    }
  }
  return trees;
}
