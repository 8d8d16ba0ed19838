import { expect } from "vitest";
import { FACET_NAMES, labelOf } from "../columns";
import { ordinalsOf } from "../bitmap";
import { listOrdinals } from "../postings";
import { instant, SEGMENT_COLUMNS, TERM_END } from "../segment";
import { SegmentBuilder } from "../segment-builder";
import { uncachedReader } from "../segment-reader";
import { changedFields, objectsIn } from "../terms";
import { readStoredRows } from "./term-rows";

export async function readSegments(database, organizationId) {
  const { rows } = await database.query(
    `select ${SEGMENT_COLUMNS} from trailbook_audit.segments where organization_id = $1 order by ends_at`,
    [organizationId],
  );
  return rows;
}

async function readTerms(client, { organizationId, id, size }) {
  const rows = (await readStoredRows(client, organizationId)).filter(({ key }) => key[1] === id);
  return rows.flatMap(({ terms, starts, postings }) =>
    terms.map((term, at) => [
      term,
      [...listOrdinals(postings.subarray(starts[at], starts[at + 1]), size)],
    ]),
  );
}

/** Holds each segment's every term, posting and label against those of the entries as they are now. */
export async function expectFreshContents(client, organizationId) {
  const reader = uncachedReader(client);
  for (const segment of await readSegments(client, organizationId)) {
    const { rows } = await client.query(
      `select * from trailbook_audit.entries
       where organization_id = $1 and created_at >= $2 and created_at < $3 order by created_at, id`,
      [organizationId, instant(segment.from), instant(segment.until)],
    );
    const present = await reader.present([{ segment, start: 0, end: segment.size }]);
    const ordinals = [...ordinalsOf(present.get(segment) ?? [])];
    const keys = await reader.keysAt(ordinals.map((ordinal) => ({ segment, ordinal })));
    expect(keys.map(({ id }) => id)).toEqual(rows.map(({ id }) => id.replaceAll("-", "")));

    const fresh = new SegmentBuilder(Infinity);
    for (const row of rows) fresh.add(row, +row.created_at);
    expect(await readTerms(client, segment)).toEqual(
      [...fresh.terms()].map(([term, list]) => [
        term + TERM_END,
        [...list].map((at) => ordinals[at]),
      ]),
    );
    for (const facet of segment.size > 0 ? FACET_NAMES : []) {
      const [[labels], [codes]] = [
        await reader.labels([segment], facet),
        await reader.codes([segment], facet),
      ];
      const wanted = rows.map((row) => labelOf(facet, row, changedFields(objectsIn(row.changes))));
      expect(ordinals.map((ordinal) => labels[codes[ordinal]][0])).toEqual(wanted);
      expect(new Set([null, ...labels.map(([text]) => text)])).toEqual(new Set([null, ...wanted]));
    }
  }
}
