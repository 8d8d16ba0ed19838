import { setTimeout as sleep } from "node:timers/promises";
import type { Pool } from "pg";
import type { Mover } from "./mover";
import { isAnyWaiting } from "./outbox";

/** A read waits this long for entries, and then shows what the store has. */
const PATIENCE_MS = 5000;
/** After a failure, so that requests do not each wait for a database that is away. */
const REST_MS = 2000;

/** Returns the function that a read calls first, so that it shows a change that was just made. */
export function catchingUp(
  mover: Mover,
  application: Pool,
): (resourceIds?: string[]) => Promise<boolean> {
  let restsUntil = 0;
  let running: Promise<unknown> = Promise.resolve();
  let queued: Promise<boolean> | undefined;

  /** Says whether more is waiting. Readers that come while one move runs share the next. */
  function moveSome(): Promise<boolean> {
    return (queued ??= running.then(() => {
      queued = undefined;
      const moved = isAnyWaiting(application).then(
        async (isAny) => isAny && (await mover.move()) !== undefined,
      );
      running = moved.catch(() => {});
      return moved;
    }));
  }

  async function moveAll(resourceIds: string[] | undefined): Promise<boolean> {
    if ((await moveSome()) && resourceIds) while (await mover.move({ resourceIds }));
    return true;
  }

  return async function catchUp(resourceIds) {
    if (Date.now() < restsUntil) return false;
    const done = new AbortController();
    const isDone = await Promise.race([
      moveAll(resourceIds),
      sleep(PATIENCE_MS, false, { signal: done.signal }),
    ]).catch(() => false);
    done.abort();
    if (!isDone) restsUntil = Date.now() + REST_MS;
    return isDone;
  };
}
