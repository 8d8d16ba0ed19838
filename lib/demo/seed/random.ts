import { createHash } from "node:crypto";

/** Seeded, so that every demo tells the same story. */
export class Random {
  private draws = 0;

  constructor(private readonly seed: string) {}

  fraction(): number {
    return (
      createHash("sha256").update(`${this.seed}:${this.draws++}`).digest().readUInt32BE() / 2 ** 32
    );
  }

  /** From `min` to `max`, both included. */
  integer(min: number, max: number): number {
    return min + Math.floor(this.fraction() * (max - min + 1));
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  pick<Item>(items: readonly Item[]): Item {
    const item = items[this.integer(0, items.length - 1)];
    if (item === undefined) throw new Error("There is nothing to pick from.");
    return item;
  }
}
