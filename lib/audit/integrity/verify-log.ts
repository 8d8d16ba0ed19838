import type { Pool } from "pg";
import { checkSlice, type CheckOptions } from "./check/check-slice";
import { newCheck } from "./check/check-state";
import { Findings } from "./findings";
import type { Vault } from "./vault";

export interface Verdict {
  findings: Findings;
  checked: number;
  purged: number;
  erased: number;
  unsealed: number;
}

/**
 * Checks every entry of one organization against its leaf, and the tree against every checkpoint at hand,
 * in one snapshot. Then it looks up a sample of the entries in the search index.
 */
export async function verifyLog(pool: Pool, vault: Vault, options: CheckOptions): Promise<Verdict> {
  const state = await checkSlice(pool, vault, newCheck(), { ...options, limit: Infinity });
  const { checked, purged, erased, unsealed } = state;
  return { findings: new Findings(state.findings), checked, purged, erased, unsealed };
}
