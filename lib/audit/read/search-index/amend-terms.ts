import type { PoolClient } from "pg";
import { inBatches, storeTermRows } from "./build-segment";
import { listOrdinals } from "./postings";
import { TERM_END, type Segment } from "./segment";
import { packTerms, readTermRows, rowAsBytes, type TermRow } from "./term-rows";

/** The ordinals that lose a term, and those that gain it. */
export interface TermEdit {
  lost: number[];
  gained: number[];
}

type Lists = Map<string, Uint32Array>;

function listsIn({ terms, starts, postings }: TermRow, size: number): Lists {
  return new Map(
    terms.map((term, index) => [
      term.slice(0, -TERM_END.length),
      listOrdinals(postings.subarray(starts[index], starts[index + 1]), size),
    ]),
  );
}

/** Undefined if the list lacks an ordinal that is to lose the term. */
function editList(list: Uint32Array, { lost, gained }: TermEdit): Uint32Array | undefined {
  const leaving = Uint32Array.from(lost).sort();
  const edited = new Uint32Array(list.length + gained.length);
  let [left, kept] = [0, 0];
  for (const ordinal of list) {
    if (ordinal === leaving[left]) left++;
    else edited[kept++] = ordinal;
  }
  if (left < leaving.length) return undefined;
  if (gained.length === 0) return edited.subarray(0, kept);
  edited.set(gained, kept);
  return edited.subarray(0, kept + gained.length).sort();
}

/** The rows in which the terms are or belong, in order. */
async function readRows(client: PoolClient, segment: Segment, terms: string[]): Promise<TermRow[]> {
  const { rows } = await client.query<{ bytes: Buffer }>(
    `select ${rowAsBytes().toQuery().text} as bytes from (
       select distinct (
         select last_term from trailbook_audit.segment_terms
         where organization_id = $1 and segment_id = $2 and last_term >= term order by last_term limit 1
       ) as wanted from unnest($3::text[]) term
     ) concerned, lateral (
       select * from trailbook_audit.segment_terms
       where organization_id = $1 and segment_id = $2 and last_term = wanted offset 0
     ) found order by wanted`,
    [segment.organizationId, segment.id, terms.map((term) => term + TERM_END)],
  );
  return rows.flatMap(({ bytes }) => readTermRows(bytes, segment.size));
}

/**
 * Rewrites the rows that have the edited terms. A term that no entry has any more is gone with that.
 * Returns false, with the work half done, if the segment does not have what the edits take from it.
 */
export async function amendTerms(
  client: PoolClient,
  segment: Segment,
  edits: Map<string, TermEdit>,
): Promise<boolean> {
  const key: [string, string] = [segment.organizationId, segment.id];
  for (const terms of inBatches([...edits.keys()].sort(), 2000)) {
    const rows = await readRows(client, segment, terms);
    const lastTerms = rows.map((row) => row.terms.at(-1) ?? "");
    // The extra one takes the new terms that come after all others.
    const lists = [...rows.map((row) => listsIn(row, segment.size)), new Map() as Lists];
    let at = 0;
    for (const term of terms) {
      while (at < rows.length && (lastTerms[at] ?? "") < term + TERM_END) at++;
      const inRow = lists[at] as Lists;
      const edited = editList(inRow.get(term) ?? new Uint32Array(), edits.get(term) as TermEdit);
      if (!edited) return false;
      if (edited.length > 0) inRow.set(term, edited);
      else inRow.delete(term);
    }
    await client.query(
      "delete from trailbook_audit.segment_terms where organization_id = $1 and segment_id = $2 and last_term = any($3)",
      [...key, lastTerms],
    );
    const repacked = lists.flatMap((inRow) => [
      ...packTerms(
        [...inRow].sort(([a], [b]) => (a < b ? -1 : 1)),
        segment.size,
      ),
    ]);
    await storeTermRows(client, key, repacked);
  }
  return true;
}
