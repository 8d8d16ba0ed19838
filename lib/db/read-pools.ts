import type { Pool } from "pg";
import { runtime } from "./runtime";

/** Where to read many entries. Either way, it has all that was committed before this call. */
export async function chooseFeedPool(): Promise<Pool> {
  const { feedPool, replica } = runtime();
  return replica && (await replica.isCurrent()) ? replica.pools.feedPool : feedPool;
}

/** Where to export what would be read from `pool`. */
export function exportPoolFor(pool: Pool): Pool {
  const { exportPool, replica } = runtime();
  return replica?.suitsExports && pool === replica.pools.feedPool
    ? replica.pools.exportPool
    : exportPool;
}
