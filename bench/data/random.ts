import { createHash } from "node:crypto";

/** Seeded, and quick enough for hundreds of millions of draws. */
export class Random {
  constructor(private state: number) {}

  /** A Weyl sequence, scrambled by the finalizer of MurmurHash3. */
  private next(): number {
    let bits = (this.state = (this.state + 0x9e3779b9) | 0);
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return (bits ^ (bits >>> 16)) >>> 0;
  }

  fraction(): number {
    return this.next() / 2 ** 32;
  }

  below(count: number): number {
    return Math.floor(this.fraction() * count);
  }

  /** As in Zipf's law: rank 0 comes up about twice as often as rank 1, and so on. */
  rank(count: number): number {
    return Math.floor((count + 1) ** this.fraction()) - 1;
  }

  any<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)] as Item;
  }

  /** The earlier in the list, the likelier. */
  ranked<Item>(items: readonly Item[]): Item {
    return items[this.rank(items.length)] as Item;
  }

  hex(): string {
    return (this.next() + 2 ** 32).toString(16).slice(1);
  }

  uuid(): string {
    return asUuid(this.hex() + this.hex() + this.hex() + this.hex());
  }

  /** A version 7 UUID, as the triggers make them. */
  entryId(time: number, order: number): string {
    const head =
      time.toString(16).padStart(12, "0") + (0x7000 + (order % 1000) * 2 + 1).toString(16);
    return asUuid(head + this.hex() + this.hex(), "7");
  }
}

function asUuid(hex: string, version = "4"): string {
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-${version}${hex.slice(13, 16)}-8${hex.slice(17, 20)}-${hex.slice(20, 32)}`;
}

/** The same sequence for the same name, at every size. */
export function diceFor(name: string): Random {
  return new Random(createHash("md5").update(name).digest().readInt32BE());
}
