import { parentPort, workerData } from "node:worker_threads";
import { Sealer } from "../audit/integrity/sealer";
import { Vault } from "../audit/integrity/vault";
import { indexing } from "../audit/read/search-index/indexer";
import { createPool } from "../db/connect";
import { log } from "../log/log";
import { checking } from "./check-job";
import { repeat } from "./repeat";
import type { SealerOptions } from "./sealer-thread";
import { runStoreJobs } from "./store-jobs";
import { sealing } from "./trail-jobs";

const SEALING_PAUSE_MS = 500;
const INDEXING_PAUSE_MS = 2000;
const CHECKING_PAUSE_MS = 1000;

const { ownerUrl, applicationUrl, vaultFolder, verifyEverySeconds, logLevel } =
  workerData as SealerOptions & {
    logLevel: string;
  };
log.level = logLevel;
const stop = new AbortController();
parentPort?.once("message", () => stop.abort());

const owner = createPool(ownerUrl, { max: 2 });
// A pool of its own, so that a check never keeps the sealer waiting for a connection.
const checker = createPool(ownerUrl, { max: 2 });
await Promise.all([
  applicationUrl && runStoreJobs({ storeUrl: ownerUrl, applicationUrl }, stop.signal),
  repeat(
    sealing(new Sealer(owner, new Vault(vaultFolder)), stop.signal),
    SEALING_PAUSE_MS,
    stop.signal,
  ),
  repeat(indexing(owner, stop.signal), INDEXING_PAUSE_MS, stop.signal),
  repeat(
    checking(checker, new Vault(vaultFolder), verifyEverySeconds, stop.signal),
    CHECKING_PAUSE_MS,
    stop.signal,
  ),
]);
await Promise.all([owner.end(), checker.end()]);
