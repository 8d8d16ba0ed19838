import type { Queryable } from "../../shared/queryable";
import type { Vault } from "../vault";
import { readProgress } from "./progress";
import { readRoster } from "./roster";

/**
 * For each log that a server has seen, the time since a pass over it last ended, or since it was first seen.
 * The longest comes first. Nothing that is done to the database can shorten one.
 */
export async function readCheckAges(
  database: Queryable,
  vault: Vault,
): Promise<{ organizationId: string; ageMs: number }[]> {
  const roster = readRoster(vault);
  if (roster.size === 0) return [];
  const saved = await readProgress(database, await vault.signer());
  const now = Date.now();
  return Array.from(roster, ([organizationId, seenAt]) => ({
    organizationId,
    ageMs: Math.max(0, now - (saved.get(organizationId)?.finishedAt ?? seenAt)),
  })).sort((a, b) => b.ageMs - a.ageMs);
}
