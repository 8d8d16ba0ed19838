import { escapeTerm, FACTS } from "./terms";

/** Gathers the slots of every term. One log for all takes far less memory than an array for each. */
export class TermLists {
  private readonly numbersByFact = new Map(
    Object.values(FACTS).map((fact) => [fact, new Map<string, number>()]),
  );
  /** By term number. */
  private readonly counts: number[] = [];
  private readonly lastSlots: number[] = [];
  /** The numbers of each slot's terms, one slot after the other. */
  private log = new Uint32Array(1024);
  private readonly slotStarts: number[] = [];
  postings = 0;

  get terms(): number {
    return this.counts.length;
  }

  numberOf(fact: string, value: string): number {
    const numbers = this.numbersByFact.get(fact);
    let term = numbers?.get(value);
    if (term === undefined) {
      term = this.counts.push(0) - 1;
      this.lastSlots.push(-1);
      numbers?.set(value, term);
    }
    return term;
  }

  startSlot(): void {
    this.slotStarts.push(this.postings);
  }

  /** Gives the newest slot a term. */
  post(term: number): void {
    const slot = this.slotStarts.length - 1;
    if (this.lastSlots[term] === slot) return;
    this.lastSlots[term] = slot;
    this.counts[term] = (this.counts[term] ?? 0) + 1;
    if (this.postings === this.log.length) {
      const longer = new Uint32Array(this.log.length * 2);
      longer.set(this.log);
      this.log = longer;
    }
    this.log[this.postings++] = term;
  }

  /** Turns the log around, to find a term's slots. */
  private invert(): (term: number) => Uint32Array {
    let total = 0;
    const starts = Uint32Array.from(this.counts, (count) => (total += count));
    const slots = new Uint32Array(total);
    for (let slot = this.slotStarts.length - 1, at = total - 1; at >= 0; at--) {
      while ((this.slotStarts[slot] ?? 0) > at) slot--;
      const term = this.log[at] ?? 0;
      slots[(starts[term] = (starts[term] ?? 0) - 1)] = slot;
    }
    return (term) => slots.subarray(starts[term], starts[term + 1] ?? total);
  }

  /** As they are stored, in order. Terms that differ only past the stored length become one. */
  *sorted(): Generator<[term: string, slots: Uint32Array]> {
    const slotsOf = this.invert();
    for (const fact of [...this.numbersByFact.keys()].sort()) {
      const stored = new Map<string, number>();
      const merged = new Map<string, Uint32Array>();
      const listOf = (term: string): Uint32Array =>
        merged.get(term) ?? slotsOf(stored.get(term) ?? 0);
      for (const [value, number] of this.numbersByFact.get(fact) ?? []) {
        const term = escapeTerm(fact + value);
        if (!stored.has(term)) stored.set(term, number);
        else
          merged.set(term, Uint32Array.from(new Set([...listOf(term), ...slotsOf(number)])).sort());
      }
      for (const term of [...stored.keys()].sort()) yield [term, listOf(term)];
    }
  }
}
