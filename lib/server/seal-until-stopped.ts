import { parentPort, workerData } from "node:worker_threads";
import { Sealer } from "../audit/integrity/sealer";
import { Vault } from "../audit/integrity/vault";
import { indexing } from "../audit/read/search-index/indexer";
import { createPool } from "../db/connect";
import { log } from "../log/log";
import { repeat } from "./repeat";
import type { SealerOptions } from "./sealer-thread";
import { runStoreJobs } from "./store-jobs";
import { sealing } from "./trail-jobs";

const SEALING_PAUSE_MS = 500;
const INDEXING_PAUSE_MS = 2000;

const { ownerUrl, applicationUrl, vaultFolder, logLevel } = workerData as SealerOptions & {
  logLevel: string;
};
log.level = logLevel;
const stop = new AbortController();
parentPort?.once("message", () => stop.abort());

const owner = createPool(ownerUrl, { max: 2 });
await Promise.all([
  applicationUrl && runStoreJobs({ storeUrl: ownerUrl, applicationUrl }, stop.signal),
  repeat(
    sealing(new Sealer(owner, new Vault(vaultFolder)), stop.signal),
    SEALING_PAUSE_MS,
    stop.signal,
  ),
  repeat(indexing(owner, stop.signal), INDEXING_PAUSE_MS, stop.signal),
]);
await owner.end();
