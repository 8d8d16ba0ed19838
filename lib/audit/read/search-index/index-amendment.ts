// Keeps the search index right while entries are purged or erased, in the same transaction.

import type { PoolClient } from "pg";
import { amendSegment, dropSegment, type SegmentEdits } from "./amend-segment";
import { FACET_NAMES, labelOf, type Facet } from "./columns";
import { instant, SEGMENT_COLUMNS, type Segment } from "./segment";
import { SegmentBuilder } from "./segment-builder";
import { uncachedReader } from "./segment-reader";
import { SHARED } from "./shared-segments";
import { changedFields, isErasureTerm, objectsIn, type IndexedRow } from "./terms";

/** Each amendment rewrites the common terms whole, so many entries are gathered for one. */
const MOST_AT_ONCE = 50_000;

interface Edit {
  id: string;
  time: number;
  /** Undefined if the entry is purged. */
  newLabels?: [Facet, string | null][];
}

/** Where an edited entry is in the index. */
interface Place {
  segment: Segment;
  ordinal: number;
  edits: SegmentEdits;
}

function labelsOf(row: IndexedRow): (string | null)[] {
  const fields = changedFields(objectsIn(row.changes));
  return FACET_NAMES.map((facet) => labelOf(facet, row, fields));
}

function changedLabels(before: IndexedRow, after: IndexedRow): [Facet, string | null][] {
  const [earlier, later] = [labelsOf(before), labelsOf(after)];
  return FACET_NAMES.flatMap((facet, index) =>
    earlier[index] === later[index] ? [] : [[facet, later[index] ?? null]],
  );
}

/** Entries that have changed, with the terms that they had and have. */
class Pending {
  readonly edits: Edit[] = [];
  /** The edits of the entries that remain, in the order in which `after` got them. */
  readonly remaining: Edit[] = [];
  readonly before = new SegmentBuilder(MOST_AT_ONCE);
  readonly after = new SegmentBuilder(MOST_AT_ONCE);

  add(time: number, before: IndexedRow, after?: IndexedRow): void {
    const edit = { id: before.id, time, newLabels: after && changedLabels(before, after) };
    this.edits.push(edit);
    this.before.add(before, time);
    if (!after) return;
    this.remaining.push(edit);
    this.after.add(after, time);
  }

  /** Notes, for each entry that has a place, the terms that it loses and gains. */
  noteTerms(places: Map<Edit, Place>): void {
    const holders = (edits: Edit[], indexes: ArrayLike<number> = []): Set<Edit | undefined> =>
      new Set(Array.from(indexes, (index) => edits[index]));
    const [before, after] = [new Map(this.before.terms()), new Map(this.after.terms())];
    for (const term of new Set([...before.keys(), ...after.keys()])) {
      const had = holders(this.edits, before.get(term));
      const has = holders(this.remaining, after.get(term));
      for (const [way, own, other] of [
        ["lost", had, has],
        ["gained", has, had],
      ] as const) {
        for (const edit of own) {
          const place = edit && !other.has(edit) && places.get(edit);
          if (!place || (isErasureTerm(term) && !place.segment.hasErasureTerms)) continue;
          const ofTerm = place.edits.terms.get(term) ?? { lost: [], gained: [] };
          place.edits.terms.set(term, ofTerm);
          ofTerm[way].push(place.ordinal);
        }
      }
    }
  }
}

export class IndexAmendment {
  private pending = new Pending();

  private constructor(
    private readonly client: PoolClient,
    /** The organization, and the name under which all tenants share segments. */
    private readonly owners: string[],
  ) {}

  /**
   * Call it before the transaction changes an entry, and `apply` before it commits. Undefined for a
   * role that may not write the index, for which `purge_entries` drops segments instead.
   */
  static async begin(
    client: PoolClient,
    organizationId: string,
  ): Promise<IndexAmendment | undefined> {
    await client.query("set local trailbook.amends_index = on");
    const { rowCount: mayWrite } = await client.query(
      "select where trailbook_audit.amends_index()",
    );
    if (!mayWrite) return undefined;
    // A segment that is being built cannot be seen from here, so it must not commit meanwhile.
    const owners = [...new Set([organizationId, SHARED])];
    await client.query(
      "select pg_advisory_xact_lock_shared(hashtext('trailbook.segments'), hashtext(owner)) from unnest($1::text[]) owner",
      [owners],
    );
    return new IndexAmendment(client, owners);
  }

  /** Takes an entry as it was and, unless it is purged, as it is now. */
  async note(before: { created_at: string }, after?: object): Promise<void> {
    const time = Date.parse(before.created_at);
    if (this.pending.before.isFullBefore(NaN)) await this.apply();
    this.pending.add(time, before as object as IndexedRow, after as IndexedRow | undefined);
  }

  private async lockSegments(owner: string, edits: Edit[]): Promise<Segment[]> {
    const times = Float64Array.from(edits, ({ time }) => time).sort();
    const { rows } = await this.client.query<Segment>(
      `select ${SEGMENT_COLUMNS} from trailbook_audit.segments
       where organization_id = $1 and ends_at > $2 and starts_at <= $3 order by ends_at for update`,
      [owner, instant(times[0] ?? 0), instant(times.at(-1) ?? 0)],
    );
    return rows;
  }

  async apply(): Promise<void> {
    const { pending } = this;
    this.pending = new Pending();
    if (pending.edits.length === 0) return;
    for (const owner of this.owners) await this.applyTo(owner, pending);
  }

  private async applyTo(owner: string, pending: Pending): Promise<void> {
    const { client } = this;
    const reader = uncachedReader(client);
    const places = new Map<Edit, Place>();
    const bySegment = new Map<Segment, SegmentEdits>();
    for (const segment of await this.lockSegments(owner, pending.edits)) {
      const inside = pending.edits.filter(
        ({ time }) => time >= segment.from && time < segment.until,
      );
      if (inside.length === 0) continue;
      const times = inside.map(({ time }) => time);
      const ordinals = await reader.ordinalsById(segment, times);
      const ordinalOf = ({ id }: Edit): number => ordinals.get(id.replaceAll("-", "")) ?? -1;
      // A segment that lacks one of its entries is damaged, and the indexer will make a new one.
      if (inside.some((edit) => ordinalOf(edit) < 0)) {
        await dropSegment(client, segment);
        continue;
      }
      const edits: SegmentEdits = { removed: [], terms: new Map(), labels: new Map() };
      bySegment.set(segment, edits);
      for (const edit of inside) {
        const ordinal = ordinalOf(edit);
        places.set(edit, { segment, ordinal, edits });
        if (!edit.newLabels) edits.removed.push(ordinal);
        for (const [facet, text] of edit.newLabels ?? [])
          edits.labels.set(facet, (edits.labels.get(facet) ?? new Map()).set(ordinal, text));
      }
    }
    if (places.size > 0) pending.noteTerms(places);
    for (const [segment, edits] of bySegment) await amendSegment(client, reader, segment, edits);
  }
}
