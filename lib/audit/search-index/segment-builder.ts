import { fold } from "../search/words";
import { ColumnBuilder, FACET_NAMES } from "./columns";
import { appendPostings } from "./postings";
import { KEY_BYTES, KEYS_PER_BLOCK, PARTS, TERM_END } from "./segment";
import { changedFields, escapeTerm, FACTS, listFacts, objectsIn, type IndexedRow } from "./terms";
import { searchedTexts, textTermsOf } from "./text-terms";

/** These bound the builder's memory when entries hold long texts. */
const MAX_POSTINGS = 6_000_000;
const MAX_TERMS = 500_000;
const MAX_CHARACTERS = 30_000_000;
/** About what PostgreSQL keeps in a row without compressing it. */
const TERM_ROW_BYTES = 1750;
const BYTES_PER_TERM = 11;

export interface TermRow {
  terms: string[];
  /** Where each term's postings start, and where the last one's end. */
  offsets: number[];
  postings: Buffer;
}

/** Takes entries in order, and makes a segment's rows of them. */
export class SegmentBuilder {
  private readonly slotsByFact = new Map(
    Object.values(FACTS).map((fact) => [fact, new Map<string, number[]>()]),
  );
  /** The lists that a piece of text belongs in, since most pieces come again and again. */
  private readonly listsByChunk = new Map<string, number[][]>();
  private readonly columns = FACET_NAMES.map((facet) => new ColumnBuilder(facet));
  private readonly ids: string[] = [];
  private readonly times: number[] = [];
  private postings = 0;
  private terms = 0;
  private characters = 0;

  constructor(private readonly fullSize: number) {}

  get size(): number {
    return this.ids.length;
  }

  /** Whether it ends before an entry of this time. One millisecond is never split. */
  isFullBefore(time: number): boolean {
    const isFull =
      this.size >= this.fullSize ||
      this.postings >= MAX_POSTINGS ||
      this.terms >= MAX_TERMS ||
      this.characters >= MAX_CHARACTERS;
    return isFull && time !== this.times.at(-1);
  }

  private listOf(fact: string, value: string): number[] {
    const slotsByValue = this.slotsByFact.get(fact);
    let slots = slotsByValue?.get(value);
    if (!slots) {
      slotsByValue?.set(value, (slots = []));
      this.terms++;
    }
    return slots ?? [];
  }

  private post(slots: number[]): void {
    const slot = this.ids.length - 1;
    if (slots.length > 0 && slots[slots.length - 1] === slot) return;
    slots.push(slot);
    this.postings++;
  }

  private readonly addFact = (fact: string, value: string | null | undefined): void => {
    if (typeof value === "string") this.post(this.listOf(fact, value));
  };

  private addChunk(chunk: string): void {
    let lists = this.listsByChunk.get(chunk);
    if (!lists) {
      lists = textTermsOf(fold(chunk)).map((term) => this.listOf(FACTS.text, term));
      this.listsByChunk.set(chunk, lists);
    }
    for (const slots of lists) this.post(slots);
  }

  add(row: IndexedRow, time: number): void {
    this.ids.push(row.id);
    this.times.push(time);
    const changes = objectsIn(row.changes);
    const fields = changedFields(changes);
    for (const column of this.columns) column.add(row, fields);
    listFacts(row, fields, this.addFact);
    for (const text of searchedTexts(row, changes)) {
      this.characters += text.length;
      if (text.includes(" ")) for (const chunk of text.split(" ")) this.addChunk(chunk);
      else this.addChunk(text);
    }
  }

  *parts(): Generator<[name: string, data: Buffer]> {
    const blockEnds = Buffer.alloc(Math.ceil(this.size / KEYS_PER_BLOCK) * 8);
    for (let block = 0; block * KEYS_PER_BLOCK < this.size; block++) {
      const start = block * KEYS_PER_BLOCK;
      const ids = this.ids.slice(start, start + KEYS_PER_BLOCK);
      const keys = Buffer.alloc(ids.length * KEY_BYTES);
      ids.forEach((id, offset) => {
        keys.writeDoubleLE(this.times[start + offset] ?? 0, offset * KEY_BYTES);
        keys.write(id.replaceAll("-", ""), offset * KEY_BYTES + 8, "hex");
      });
      blockEnds.writeDoubleLE(this.times[start + ids.length - 1] ?? 0, block * 8);
      yield [PARTS.keys(block), keys];
    }
    yield [PARTS.blockEnds, blockEnds];
    for (const column of this.columns) {
      const { labels, codes } = column.finish();
      yield [PARTS.labels(column.facet), labels];
      yield [PARTS.codes(column.facet), codes];
    }
  }

  /** In order. Terms that differ only past the length that is stored become one. */
  private *storedTerms(): Generator<[term: string, slots: number[]]> {
    for (const fact of [...this.slotsByFact.keys()].sort()) {
      const stored = new Map<string, number[]>();
      for (const [value, slots] of this.slotsByFact.get(fact) ?? []) {
        const term = escapeTerm(fact + value);
        const others = stored.get(term);
        stored.set(
          term,
          others ? [...new Set([...others, ...slots])].sort((a, b) => a - b) : slots,
        );
      }
      for (const term of [...stored.keys()].sort()) yield [term, stored.get(term) ?? []];
    }
  }

  *termRows(): Generator<TermRow> {
    let [terms, offsets, bytes, weight] = [[] as string[], [0], [] as number[], 0];
    for (const [term, slots] of this.storedTerms()) {
      const added = term.length + BYTES_PER_TERM;
      // A common term gets a row of its own, so that its neighbours are not read with it.
      if (terms.length > 0 && weight + added + bytes.length + 2 * slots.length > TERM_ROW_BYTES) {
        yield { terms, offsets, postings: Buffer.from(bytes) };
        [terms, offsets, bytes, weight] = [[], [0], [], 0];
      }
      appendPostings(bytes, slots, this.size);
      terms.push(term + TERM_END);
      offsets.push(bytes.length);
      weight += added;
    }
    if (terms.length > 0) yield { terms, offsets, postings: Buffer.from(bytes) };
  }
}
