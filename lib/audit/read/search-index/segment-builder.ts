import { fold } from "../filter/words";
import { ColumnBuilder, FACET_NAMES } from "./columns";
import { referencesIn, termsInsideWords, unsearchedTexts } from "./erasure-terms";
import { KEYS_PER_BLOCK, writeBlock } from "./keys";
import { PARTS } from "./segment";
import { TermLists } from "./term-lists";
import { changedFields, FACTS, listFacts, objectsIn, type IndexedRow } from "./terms";
import { searchedTexts, textTermsOf } from "./text-terms";

/** These bound the builder's memory when entries hold long texts. */
const MAX_POSTINGS = 16_000_000;
const MAX_TERMS = 1_000_000;
const MAX_CHARACTERS = 60_000_000;

/** Takes entries in order, and makes a segment's rows of them. */
export class SegmentBuilder {
  private readonly lists = new TermLists();
  /** The numbers of a piece of text's terms, since most pieces come again and again. */
  private readonly termsByChunk = new Map<string, number[]>();
  private readonly termsByUnsearchedChunk = new Map<string, number[]>();
  private readonly columns = FACET_NAMES.map((facet) => new ColumnBuilder(facet));
  private readonly ids: string[] = [];
  private readonly times: number[] = [];
  private characters = 0;

  constructor(private readonly fullSize: number) {}

  get size(): number {
    return this.ids.length;
  }

  /** Whether it ends before an entry of this time. One millisecond is never split. */
  isFullBefore(time: number): boolean {
    const isFull =
      this.size >= this.fullSize ||
      this.lists.postings >= MAX_POSTINGS ||
      this.lists.terms >= MAX_TERMS ||
      this.characters >= MAX_CHARACTERS;
    return isFull && time !== this.times.at(-1);
  }

  private readonly addFact = (fact: string, value: string | null | undefined): void => {
    if (typeof value === "string") this.lists.post(this.lists.numberOf(fact, value));
  };

  private addChunk(fact: string, chunk: string): void {
    const known = fact === FACTS.text ? this.termsByChunk : this.termsByUnsearchedChunk;
    let terms = known.get(chunk);
    if (!terms) {
      terms = textTermsOf(fold(chunk)).map((term) => this.lists.numberOf(fact, term));
      for (const term of termsInsideWords(chunk))
        terms.push(this.lists.numberOf(FACTS.unsearched, term));
      known.set(chunk, terms);
    }
    for (const term of terms) this.lists.post(term);
  }

  private addText(fact: string, text: string): void {
    this.characters += text.length;
    if (text.includes(" ")) for (const chunk of text.split(" ")) this.addChunk(fact, chunk);
    else this.addChunk(fact, text);
  }

  add(row: IndexedRow, time: number): void {
    this.ids.push(row.id);
    this.times.push(time);
    this.lists.startOrdinal();
    const changes = objectsIn(row.changes);
    const fields = changedFields(changes);
    for (const column of this.columns) column.add(row, fields);
    listFacts(row, fields, this.addFact);
    for (const id of referencesIn(row, changes)) this.addFact(FACTS.reference, id);
    const searched = searchedTexts(row, changes);
    for (const text of searched) this.addText(FACTS.text, text);
    for (const text of unsearchedTexts(row, searched)) this.addText(FACTS.unsearched, text);
  }

  *parts(): Generator<[name: string, data: Buffer]> {
    const blockEnds = Buffer.alloc(Math.ceil(this.size / KEYS_PER_BLOCK) * 8);
    for (let block = 0; block * KEYS_PER_BLOCK < this.size; block++) {
      const start = block * KEYS_PER_BLOCK;
      const ids = this.ids.slice(start, start + KEYS_PER_BLOCK);
      const keys = ids.map((id, place) => ({
        time: this.times[start + place] ?? 0,
        id: id.replaceAll("-", ""),
      }));
      blockEnds.writeDoubleLE(this.times[start + ids.length - 1] ?? 0, block * 8);
      yield [PARTS.keys(block), writeBlock(keys)];
    }
    yield [PARTS.blockEnds, blockEnds];
    for (const column of this.columns) {
      const { labels, codes } = column.finish();
      yield [PARTS.labels(column.facet), labels];
      yield [PARTS.codes(column.facet), codes];
    }
  }

  terms(): Generator<[term: string, ordinals: Uint32Array]> {
    return this.lists.sorted();
  }
}
