import { fold } from "../search/words";
import { ColumnBuilder, FACET_NAMES } from "./columns";
import { appendPostings } from "./postings";
import { KEY_BYTES, KEYS_PER_BLOCK, PARTS, TERM_END } from "./segment";
import { changedFields, escapeTerm, FACTS, objectsIn, termsOf, type IndexedRow } from "./terms";
import { chunksOf, searchedTexts, textTermsOf } from "./text-terms";

/** These bound the builder's memory, to some 200 MB, when entries hold long texts. */
const MAX_POSTINGS = 6_000_000;
const MAX_TERMS = 500_000;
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
  private readonly slotsByTerm = new Map<string, number[]>();
  /** The lists that a piece of text belongs in, since most pieces come again and again. */
  private readonly listsByChunk = new Map<string, number[][]>();
  private readonly columns = FACET_NAMES.map((facet) => new ColumnBuilder(facet));
  private readonly ids: string[] = [];
  private readonly times: number[] = [];
  private postings = 0;

  constructor(private readonly fullSize: number) {}

  get size(): number {
    return this.ids.length;
  }

  /** Whether it ends before an entry of this time. One millisecond is never split. */
  isFullBefore(time: number): boolean {
    const isFull =
      this.size >= this.fullSize ||
      this.postings >= MAX_POSTINGS ||
      this.slotsByTerm.size >= MAX_TERMS;
    return isFull && time !== this.times.at(-1);
  }

  private listOf(term: string): number[] {
    let slots = this.slotsByTerm.get(term);
    if (!slots) this.slotsByTerm.set(term, (slots = []));
    return slots;
  }

  private listsOf(chunk: string): number[][] {
    let lists = this.listsByChunk.get(chunk);
    if (!lists) {
      lists = chunksOf(fold(chunk))
        .flatMap(textTermsOf)
        .map((term) => this.listOf(FACTS.text + term));
      this.listsByChunk.set(chunk, lists);
    }
    return lists;
  }

  private post(slots: number[], slot: number): void {
    if (slots[slots.length - 1] === slot) return;
    slots.push(slot);
    this.postings++;
  }

  add(row: IndexedRow, time: number): void {
    const slot = this.ids.push(row.id) - 1;
    this.times.push(time);
    const changes = objectsIn(row.changes);
    const fields = changedFields(changes);
    for (const column of this.columns) column.add(row, fields);
    for (const term of termsOf(row, fields)) this.post(this.listOf(term), slot);
    for (const chunk of chunksOf(searchedTexts(row, changes).join(" ")))
      for (const slots of this.listsOf(chunk)) this.post(slots, slot);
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

  /** Terms that differ only past the length that is stored become one. */
  private storedTerms(): Map<string, number[]> {
    const stored = this.slotsByTerm;
    const altered = [...stored.keys()].filter((term) => escapeTerm(term) !== term);
    const lists = altered.map((term) => stored.get(term) ?? []);
    for (const term of altered) stored.delete(term);
    const merged = new Set<string>();
    altered.map(escapeTerm).forEach((term, index) => {
      const slots = this.listOf(term);
      if (slots.length > 0) merged.add(term);
      for (const slot of lists[index] ?? []) slots.push(slot);
    });
    for (const term of merged)
      stored.set(
        term,
        [...new Set(stored.get(term))].sort((a, b) => a - b),
      );
    return stored;
  }

  /** In order. Nothing can be added afterwards. */
  *termRows(): Generator<TermRow> {
    const stored = this.storedTerms();
    let [terms, offsets, bytes, weight] = [[] as string[], [0], [] as number[], 0];
    for (const term of [...stored.keys()].sort()) {
      const slots = stored.get(term) ?? [];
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
