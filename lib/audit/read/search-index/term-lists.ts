import { escapeTerm, FACTS } from "./terms";

/**
 * Builds every term's posting list. One shared log takes far less memory than an array per term.
 */
export class TermLists {
  private readonly numbersByFact = new Map(
    Object.values(FACTS).map((fact) => [fact, new Map<string, number>()]),
  );
  /** By term number. */
  private readonly counts: number[] = [];
  private readonly lastOrdinals: number[] = [];
  /** The numbers of each ordinal's terms, one ordinal after the other. */
  private log = new Uint32Array(1024);
  private readonly ordinalStarts: number[] = [];
  postings = 0;

  get terms(): number {
    return this.counts.length;
  }

  numberOf(fact: string, value: string): number {
    const numbers = this.numbersByFact.get(fact);
    let term = numbers?.get(value);
    if (term === undefined) {
      term = this.counts.length;
      this.counts.push(0);
      this.lastOrdinals.push(-1);
      numbers?.set(value, term);
    }
    return term;
  }

  startOrdinal(): void {
    this.ordinalStarts.push(this.postings);
  }

  /** Adds a term to the entry that was started last. */
  post(term: number): void {
    const ordinal = this.ordinalStarts.length - 1;
    if (this.lastOrdinals[term] === ordinal) return;
    this.lastOrdinals[term] = ordinal;
    this.counts[term] = (this.counts[term] ?? 0) + 1;
    if (this.postings === this.log.length) {
      const longer = new Uint32Array(this.log.length * 2);
      longer.set(this.log);
      this.log = longer;
    }
    this.log[this.postings++] = term;
  }

  /** Inverts the log from terms by entry to entries by term. */
  private invert(): (term: number) => Uint32Array {
    let total = 0;
    const starts = Uint32Array.from(this.counts, (count) => (total += count));
    const ordinals = new Uint32Array(total);
    for (let ordinal = this.ordinalStarts.length - 1, at = total - 1; at >= 0; at--) {
      while ((this.ordinalStarts[ordinal] ?? 0) > at) ordinal--;
      const term = this.log[at] ?? 0;
      const start = (starts[term] ?? 0) - 1;
      starts[term] = start;
      ordinals[start] = ordinal;
    }
    return (term) => ordinals.subarray(starts[term], starts[term + 1] ?? total);
  }

  /** As they are stored, in order. Terms that differ only past the stored length become one. */
  *sorted(): Generator<[term: string, ordinals: Uint32Array]> {
    const ordinalsOf = this.invert();
    for (const fact of [...this.numbersByFact.keys()].sort()) {
      const stored = new Map<string, number>();
      const merged = new Map<string, Uint32Array>();
      const listOf = (term: string): Uint32Array =>
        merged.get(term) ?? ordinalsOf(stored.get(term) ?? 0);
      for (const [value, number] of this.numbersByFact.get(fact) ?? []) {
        const term = escapeTerm(fact + value);
        if (!stored.has(term)) stored.set(term, number);
        else
          merged.set(
            term,
            Uint32Array.from(new Set([...listOf(term), ...ordinalsOf(number)])).sort(),
          );
      }
      for (const term of [...stored.keys()].sort()) yield [term, listOf(term)];
    }
  }
}
