import type { PoolClient } from "pg";
import { authenticHead, readLogHeads } from "./log-head";
import { isNoteOf, type Checkpoint } from "./signed-note";
import { trustedTrees, type TrustedTree } from "./trusted-tree";
import type { Vault } from "./vault";

interface Publishing {
  organizationIds: string[];
  /** The trees that this sealer has just checked, added to and committed. */
  appended: Map<string, TrustedTree>;
  /** Gets the logs that cannot be signed. */
  faults: Map<string, string>;
}

/** The heads that need a signature, and may have one. */
async function findUnsigned(
  client: PoolClient,
  vault: Vault,
  { organizationIds, appended, faults }: Publishing,
): Promise<Map<string, Checkpoint>> {
  const signer = await vault.signer();
  const heads = new Map<string, Checkpoint>();
  const unchecked: string[] = [];
  for (const [id, log] of await readLogHeads(client, organizationIds)) {
    const [tree, keptNote] = [appended.get(id), await vault.checkpoint(id)];
    // If neither the log nor the vault has moved since, the tree needs no second check.
    if (tree && keptNote === tree.keptNote && log.tag?.equals(signer.tag(tree.head))) {
      heads.set(id, tree.head);
      continue;
    }
    const head = authenticHead(signer, id, log);
    const isPublished =
      keptNote === log.checkpoint && log.checkpoint_size === log.size && log.problem === null;
    if (!(head && isPublished && isNoteOf(keptNote, head, signer.publicKey))) unchecked.push(id);
  }
  for (const [id, { head }] of await trustedTrees(client, vault, unchecked, faults))
    heads.set(id, head);
  return heads;
}

/**
 * Signs the logs, keeps their checkpoints in the vault, and then publishes them. Call it with the logs
 * locked, in a transaction of its own, so that no signature exists of a tree whose commit could still fail.
 */
export async function publish(client: PoolClient, vault: Vault, given: Publishing): Promise<void> {
  const heads = await findUnsigned(client, vault, given);
  if (heads.size === 0) return;
  const signer = await vault.signer();
  const notes = new Map([...heads].map(([id, head]) => [id, signer.signCheckpoint(head)]));
  await vault.keepCheckpoints(notes);
  await client.query(
    `insert into trailbook_audit.logs (organization_id, checkpoint, checkpoint_size, signed_at)
     select *, now() from unnest($1::text[], $2::text[], $3::bigint[])
     on conflict (organization_id) do update
       set checkpoint = excluded.checkpoint, checkpoint_size = excluded.checkpoint_size, problem = null,
         signed_at = case when logs.checkpoint = excluded.checkpoint then logs.signed_at else excluded.signed_at end`,
    [[...notes.keys()], [...notes.values()], [...heads.values()].map(({ size }) => size)],
  );
}
