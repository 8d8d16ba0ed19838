import { deflateRawSync } from "node:zlib";
import { readTermRows, rowAsBytes } from "../term-rows";

/** Every row of terms, or those of one organization, in order within each segment. */
export async function readStoredRows(database, organizationId?: string) {
  const { rows: segments } = await database.query(
    "select organization_id, id, size from trailbook_audit.segments where organization_id = $1 or $1 is null order by id",
    [organizationId],
  );
  const stored = [];
  for (const { organization_id, id, size } of segments) {
    const { rows } = await database.query(
      `select last_term, ${rowAsBytes().toQuery().text} as bytes from trailbook_audit.segment_terms
       where organization_id = $1 and segment_id = $2 order by last_term`,
      [organization_id, id],
    );
    for (const { last_term, bytes } of rows)
      stored.push({ key: [organization_id, id, last_term], ...readTermRows(bytes, size)[0] });
  }
  return stored;
}

/** All terms as one text, in which to look for a word. */
export async function storedTerms(database, organizationId?: string) {
  return (await readStoredRows(database, organizationId)).flatMap(({ terms }) => terms).join(" ");
}

const THE_ROW = "organization_id = $1 and segment_id = $2 and last_term = $3";

export async function editTerms(database, edit) {
  for (const { key, terms } of await readStoredRows(database)) {
    await database.query(
      `update trailbook_audit.segment_terms set packed_terms = $4 where ${THE_ROW}`,
      [...key, deflateRawSync(terms.map(edit).join("\t"))],
    );
  }
}

/** Stores an organization's terms as arrays, as release 1 did. */
export async function unpackTerms(database, organizationId) {
  for (const { key, terms, starts } of await readStoredRows(database, organizationId)) {
    await database.query(
      `update trailbook_audit.segment_terms set packed_terms = null, terms = $4, offsets = $5 where ${THE_ROW}`,
      [...key, terms, starts],
    );
  }
}
