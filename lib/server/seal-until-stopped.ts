import { parentPort, workerData } from "node:worker_threads";
import { Sealer } from "../audit/integrity/sealer";
import { Vault } from "../audit/integrity/vault";
import { createPool } from "../db/connect";
import { log } from "../log/log";
import { repeat } from "./repeat";
import type { SealerOptions } from "./sealer-thread";
import { sealing } from "./trail-jobs";

const PAUSE_MS = 500;

const { ownerUrl, vaultFolder, logLevel } = workerData as SealerOptions & { logLevel: string };
log.level = logLevel;
const stop = new AbortController();
parentPort?.once("message", () => stop.abort());

const owner = createPool(ownerUrl, { max: 1 });
await repeat(
  sealing(new Sealer(owner, new Vault(vaultFolder)), stop.signal),
  PAUSE_MS,
  stop.signal,
);
await owner.end();
