import type { PoolClient } from "pg";
import { amendTerms, type TermEdit } from "./amend-terms";
import { addOrdinal, allOrdinalsOf, emptyBitmap } from "./bitmap";
import { FACET_NAMES, relabel, type Facet } from "./columns";
import { appendPostings } from "./postings";
import { instant, PARTS, type Segment } from "./segment";
import type { SegmentReader } from "./segment-reader";

/** What becomes of some of a segment's entries, by their ordinals. */
export interface SegmentEdits {
  removed: number[];
  terms: Map<string, TermEdit>;
  labels: Map<Facet, Map<number, string | null>>;
}

type Part = [name: string, data: Buffer];

export async function dropSegment(client: PoolClient, segment: Segment): Promise<void> {
  await client.query(
    "delete from trailbook_audit.segments where organization_id = $1 and id = $2",
    [segment.organizationId, segment.id],
  );
}

/** Leaves an empty segment, joined with an empty one before it, so that no search reads that time. */
async function emptySegment(client: PoolClient, segment: Segment): Promise<void> {
  await dropSegment(client, segment);
  const { rows } = await client.query<{ starts_at: Date }>(
    `delete from trailbook_audit.segments where organization_id = $1 and size = 0 and ends_at = $2
     returning starts_at`,
    [segment.organizationId, instant(segment.from)],
  );
  await client.query(
    `insert into trailbook_audit.segments (organization_id, id, starts_at, ends_at, size, is_full, has_erasure_terms)
     values ($1, gen_random_uuid(), $2, $3, 0, $4, true)`,
    [
      segment.organizationId,
      instant(Number(rows[0]?.starts_at ?? segment.from)),
      instant(segment.until),
      segment.isFull,
    ],
  );
}

async function amendColumn(
  reader: SegmentReader,
  segment: Segment,
  facet: Facet,
  edits: SegmentEdits,
): Promise<Part[]> {
  const changed = edits.labels.get(facet);
  if (!changed && edits.removed.length === 0) return [];
  const [labels = []] = await reader.labels([segment], facet);
  const [codes = []] = await reader.codes([segment], facet);
  const unlabelled = edits.removed.map((ordinal): [number, null] => [ordinal, null]);
  const built = relabel(labels, codes, [...(changed ?? []), ...unlabelled]);
  return [
    [PARTS.labels(facet), built.labels],
    [PARTS.codes(facet), built.codes],
  ];
}

async function markRemoved(
  reader: SegmentReader,
  segment: Segment,
  ordinals: number[],
): Promise<Part> {
  const bits = (await reader.removed([segment])).get(segment)?.slice() ?? emptyBitmap(segment.size);
  for (const ordinal of ordinals) addOrdinal(bits, ordinal);
  const bytes: number[] = [];
  appendPostings(bytes, allOrdinalsOf(bits), segment.size);
  return [PARTS.removed, Buffer.from(bytes)];
}

/** Makes the segment say what a new one would. The caller has locked its row. */
export async function amendSegment(
  client: PoolClient,
  reader: SegmentReader,
  segment: Segment,
  edits: SegmentEdits,
): Promise<void> {
  const removed = segment.removed + edits.removed.length;
  if (removed === segment.size) return emptySegment(client, segment);
  if (!(await amendTerms(client, segment, edits.terms))) return dropSegment(client, segment);

  const parts: Part[] = [];
  for (const facet of FACET_NAMES)
    parts.push(...(await amendColumn(reader, segment, facet, edits)));
  if (edits.removed.length > 0) parts.push(await markRemoved(reader, segment, edits.removed));
  const key = [segment.organizationId, segment.id];
  for (const part of parts) {
    await client.query(
      `insert into trailbook_audit.segment_parts values ($1, $2, $3, $4)
       on conflict (organization_id, segment_id, name) do update set data = excluded.data`,
      [...key, ...part],
    );
  }
  await client.query(
    "update trailbook_audit.segments set revision = $3, removed = $4 where organization_id = $1 and id = $2",
    [...key, crypto.randomUUID(), removed],
  );
}
