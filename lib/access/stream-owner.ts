import { overseesTrail } from "./log-access";
import { can, loadViewer } from "./viewer";

/** Why a log stream may no longer run on this user's behalf; undefined if it may. */
export async function ownerFault(userId: string): Promise<string | undefined> {
  const owner = await loadViewer(userId, {});
  if (!owner) return "Its owner was deleted or disabled.";
  if (!overseesTrail(owner)) return "Its owner can no longer read the whole audit log.";
  if (!can(owner, "log_streams:write")) return "Its owner can no longer manage streams.";
  return undefined;
}
