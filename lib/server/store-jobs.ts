import { forgetOldLoans } from "../audit/store/lend-entries";
import { Mover } from "../audit/store/mover";
import { shrinkOutbox } from "../audit/store/outbox";
import { openMovingPools, type StoreUrls } from "../db/store/open-store";
import { repeat } from "./repeat";

const MOVING_PAUSE_MS = 500;
const TIDYING_PAUSE_MS = 15_000;

export async function runStoreJobs(
  urls: Omit<StoreUrls, "applicationAppUrl">,
  stop: AbortSignal,
): Promise<void> {
  const { application, store } = openMovingPools(urls);
  const mover = new Mover(application, store);
  const moveEntries = (): Promise<void> => mover.drain(stop);
  async function tidyOutbox(): Promise<void> {
    await forgetOldLoans(application);
    await shrinkOutbox(application);
  }
  await Promise.all([
    repeat(moveEntries, MOVING_PAUSE_MS, stop),
    repeat(tidyOutbox, TIDYING_PAUSE_MS, stop),
  ]);
  await Promise.all([application.end(), store.end()]);
}
