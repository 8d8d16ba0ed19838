import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { log } from "../log/log";

export interface SealerOptions {
  ownerUrl: string;
  /** If `ownerUrl` is a store: where its entries come from. */
  applicationUrl?: string;
  vaultFolder: string;
  verifyEverySeconds: number;
}

/** Moves, seals, indexes and checks entries until `stop`. Hashing a backlog takes whole seconds, which requests must not wait for. */
export async function runSealerThread(options: SealerOptions, stop: AbortSignal): Promise<void> {
  if (stop.aborted) return;
  const worker = new Worker(new URL("./sealer-worker.js", import.meta.url), {
    workerData: { ...options, logLevel: log.level },
  });
  const tellToStop = (): void => worker.postMessage("stop");
  stop.addEventListener("abort", tellToStop);
  await once(worker, "exit").finally(() => stop.removeEventListener("abort", tellToStop));
}
