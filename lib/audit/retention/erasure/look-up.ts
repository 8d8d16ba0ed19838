// Asks the search index which entries may have a person's id or one of their texts.

import type { ClientBase } from "pg";
import { fold } from "../../read/filter/words";
import { ordinalsOf, takeFrom } from "../../read/search-index/bitmap";
import { evaluate } from "../../read/search-index/evaluate";
import { allOf, anyOf, has, hasStart, type Expression } from "../../read/search-index/expression";
import { SEGMENT_COLUMNS, type Segment, type Span } from "../../read/search-index/segment";
import { uncachedReader } from "../../read/search-index/segment-reader";
import { FACTS, historyOf } from "../../read/search-index/terms";
import { textTermsOf } from "../../read/search-index/text-terms";

const KEYS_AT_ONCE = 5000;
/** More terms of a text would cost more to read than they rule out. */
const TERMS_PER_TEXT = 3;

export interface Sought {
  /** Of an entry's actor, impersonator, record or parent, or of a record that a change names. */
  ids: string[];
  /** In a name, address, value, reason or details, whatever the case, wherever `patternOf` finds it. */
  texts: string[];
}

function idExpression(id: string): Expression {
  return anyOf([
    ...[FACTS.user, FACTS.impersonator, FACTS.reference].map((fact) => has(fact + id)),
    hasStart(FACTS.record + historyOf(id)),
  ]);
}

/** The index cuts a long word, and `textTermsOf` cuts the sought one at the same place. */
function textExpression(text: string): Expression {
  const words = fold(text).trim().split(" ");
  const terms = words.flatMap((word, index) => {
    // Whatever follows the text may lengthen its last word, and no other.
    const match = index < words.length - 1 ? has : hasStart;
    // The `example.com` of an address says less than the whole, and half the log may have it.
    const all = textTermsOf(word);
    const whole = all.filter((term, at) => !all.slice(0, at).some((each) => each.includes(term)));
    return whole.map((term) => ({ term, match }));
  });
  const longest = terms.sort((a, b) => b.term.length - a.term.length).slice(0, TERMS_PER_TEXT);
  return allOf(
    longest.map(({ term, match }) =>
      anyOf([FACTS.text, FACTS.unsearched].map((fact) => match(fact + term))),
    ),
  );
}

/** Gives the ids of indexed entries that may match, and the times that are not indexed. Call it in one snapshot. */
export async function* lookUp(
  client: ClientBase,
  organizationId: string,
  { ids, texts }: Sought,
): AsyncGenerator<string[] | Span> {
  const { rows: sealed } = await client.query<{ until: string }>(
    "select trailbook_audit.sealed_until($1)::text as until",
    [organizationId],
  );
  const { rows: segments } = await client.query<Segment>(
    `select ${SEGMENT_COLUMNS} from trailbook_audit.segments
     where organization_id = $1 and has_erasure_terms and ends_at <= $2 order by ends_at`,
    [organizationId, sealed[0]?.until],
  );
  const reader = uncachedReader(client);
  const expression = anyOf([...ids.map(idExpression), ...texts.map(textExpression)]);
  let from = -Infinity;
  for (const segment of segments) {
    if (from < segment.from) yield { organizationId, from, until: segment.from };
    from = segment.until;
    const among = await reader.present([{ segment, start: 0, end: segment.size }]);
    const bits = (await evaluate(reader, expression, among)).get(segment);
    const ordinals = ordinalsOf(bits ?? new Uint32Array());
    for (let some; (some = takeFrom(ordinals, KEYS_AT_ONCE)).length > 0;) {
      const keys = await reader.keysAt(some.map((ordinal) => ({ segment, ordinal })));
      yield keys.map(({ id }) => id);
    }
  }
  yield { organizationId, from, until: Infinity };
}
