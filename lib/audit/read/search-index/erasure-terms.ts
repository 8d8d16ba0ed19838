// An erasure must find ids and texts that no search does. These terms make up the difference.

import { fold, WORD_CHARACTERS } from "../filter/words";
import { objectsIn, type IndexedRow } from "./terms";
import { LONGEST_FROM_WORD, textsInside, textTermsOf } from "./text-terms";

/** An encoded space, quote, comma, colon or bracket, or anything outside ASCII. */
const SEPARATORS = /%(?:2[02cC]|3[acdACD])|[\x80-\u{10ffff}]/gu;
const HAS_SEPARATOR = /[%\x80-\uffff]/;
const IS_WORD = new RegExp(`^[${WORD_CHARACTERS}]`, "i");
const JOINS_NEXT_WORD = new RegExp(`(?:^|[${WORD_CHARACTERS}])$`);
/** Enough for the longest term, even if most of it is accents that folding removes. */
const LOOKAHEAD = 5 * LONGEST_FROM_WORD;

/** Beside a list of ids, the value is the list of their names. */
const idsOn = (value: unknown, ids: unknown): unknown[] => [
  ids,
  typeof value === "object" ? null : String(value ?? ""),
];

/** The ids of the records that changes refer to, but for those that the entry has as parents. */
export function referencesIn(row: IndexedRow, changes: Record<string, unknown>[]): string[] {
  const ids: unknown[] = [];
  for (const change of changes) {
    if (
      "old_label" in change ||
      "new_label" in change ||
      "old_ids" in change ||
      "new_ids" in change
    )
      ids.push(
        ...idsOn(change.old_value, change.old_ids),
        ...idsOn(change.new_value, change.new_ids),
      );
  }
  if (ids.length === 0) return [];
  const parents = new Set(objectsIn(row.parents).map(({ resource_id: id }) => id));
  return textsInside(ids).filter((id) => id !== "" && !parents.has(id));
}

/** The details and the parents' names, unless the entry has the same text where it is searched. */
export function unsearchedTexts(row: IndexedRow, searched: string[]): string[] {
  if (row.details === null && row.parents === null) return [];
  const names = objectsIn(row.parents).map(({ resource_name: name }) => name);
  const known = new Set(searched);
  return textsInside([row.details, ...names]).filter((text) => !known.has(text));
}

/**
 * The terms that start where `patternOf` of an erasure sees a new word and a search does not: after
 * the `%22` in a link, or after a sign that folds into letters, as ™ does.
 */
export function termsInsideWords(chunk: string): string[] {
  if (!HAS_SEPARATOR.test(chunk)) return [];
  const terms: string[] = [];
  for (const { 0: separator, index } of chunk.matchAll(SEPARATORS)) {
    if (IS_WORD.test(separator) || !JOINS_NEXT_WORD.test(fold(separator))) continue;
    const start = index + separator.length;
    const rest = fold(chunk.slice(start, start + LOOKAHEAD));
    if (IS_WORD.test(rest)) terms.push(textTermsOf(rest.slice(0, LONGEST_FROM_WORD))[0] ?? "");
  }
  return terms;
}
