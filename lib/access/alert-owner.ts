import type { FindScope } from "../audit/alerts/rule";
import { findReader } from "./trail-reader";
import { can, loadViewer } from "./viewer";

/** An alert reads the trail with the access that its owner has now. */
export const findOwnersScope: FindScope = async (userId) => {
  const owner = await loadViewer(userId, {});
  if (!owner) return { fault: "Its owner was deleted or disabled." };
  if (!can(owner, "alerts:write")) return { fault: "Its owner can no longer manage alerts." };
  const reader = await findReader(owner);
  return reader
    ? { scope: reader.scope }
    : { fault: "Its owner can no longer read the audit log." };
};
