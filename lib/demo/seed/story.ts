import { randomUUID } from "node:crypto";
import {
  withActor,
  withIntent,
  type Actor,
  type Intent,
  type RequestDetails,
} from "../../../packages/prisma/src/context";
import type { Transaction } from "../../db/client";

export const HISTORY_DAYS = 90;
const DAY_MS = 86_400_000;
const HOUR_MS = 3_600_000;

export interface Character {
  actor: Actor;
  request?: RequestDetails;
}

type Scene = (tx: Transaction) => PromiseLike<unknown>;

/** Writes that are declared in any order and made in the order of their times. */
export class Story {
  private readonly scenes: { at: Date; who: Character; scene: Scene }[] = [];
  private readonly now = Date.now();
  private readonly today = this.now - (this.now % DAY_MS);

  /** The instant at `hour` o'clock UTC, so many days ago. */
  time(daysAgo: number, hour: number): Date {
    return new Date(this.today - daysAgo * DAY_MS + Math.round(hour * HOUR_MS));
  }

  /** Adds a request that changes no list. One that would lie in the future is left out. */
  addRoutine(daysAgo: number, hour: number, who: Character, scene: Scene): void {
    const at = this.time(daysAgo, hour);
    if (at.getTime() < this.now) this.scenes.push({ at, who, scene });
  }

  add(daysAgo: number, hour: number, who: Character, scene: Scene, intent: Intent = {}): void {
    this.addRoutine(daysAgo, hour, who, async (tx) => {
      await withIntent(intent, () => scene(tx));
      // Lists are recorded at the commit, and the whole story is one transaction.
      await tx.$executeRawUnsafe("set constraints all immediate; set constraints all deferred");
    });
  }

  async play(tx: Transaction, signal: AbortSignal): Promise<void> {
    for (const { at, who, scene } of this.scenes.toSorted((a, b) => +a.at - +b.at)) {
      signal.throwIfAborted();
      await withActor({ actor: who.actor, request: { ...who.request, id: randomUUID() }, at }, () =>
        scene(tx),
      );
    }
  }
}
