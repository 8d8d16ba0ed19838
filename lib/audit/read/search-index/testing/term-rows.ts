import { deflateRawSync } from "node:zlib";
import { readTermRows, rowAsBytes } from "../term-rows";

/** Every row of terms, or those of one organization, in order within each segment. */
export async function readStoredRows(database, organizationId?: string) {
  const { rows } = await database.query(
    `select organization_id, segment_id, last_term, size, ${rowAsBytes().toQuery().text} as bytes
     from trailbook_audit.segment_terms join (
       select organization_id, id as segment_id, size from trailbook_audit.segments
     ) segments using (organization_id, segment_id)
     where organization_id = $1 or $1 is null order by segment_id, last_term`,
    [organizationId],
  );
  return rows.map(({ organization_id, segment_id, last_term, size, bytes }) => ({
    key: [organization_id, segment_id, last_term],
    ...readTermRows(bytes, size)[0],
  }));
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
