// Text is indexed from every place where a search may start, up to the next space. A search for
// anything without a space is then a search for the terms that start with it.

import { WORD_CHARACTERS } from "../filter/words";
import type { IndexedRow } from "./terms";

export const LONGEST_FROM_WORD = 40;
/** In a script without spaces every character starts a term. */
const LONGEST_FROM_CHARACTER = 8;

const IS_WORD = new RegExp(`[${WORD_CHARACTERS}]`);
const SPACES = " \t\r\n";
const NOT_SEARCHED = new Set(["op", "omitted", "json_null", "old_ids", "new_ids"]);

/** `text` must have been through `fold`. */
export function textTermsOf(text: string): string[] {
  const terms: string[] = [];
  for (let at = 0, end = -1, wasWord = false; at < text.length; at++) {
    if (at > end) for (end = at; end < text.length && !SPACES.includes(text.charAt(end));) end++;
    const character = text.charAt(at);
    const isWord = (character >= "a" && character <= "z") || IS_WORD.test(character);
    if (at < end && !(isWord && wasWord)) {
      const length = isWord ? LONGEST_FROM_WORD : character > "\x7f" ? LONGEST_FROM_CHARACTER : 1;
      terms.push(text.slice(at, Math.min(end, at + length)));
    }
    wasWord = isWord;
  }
  return terms;
}

/** As PostgreSQL writes it: never with an exponent. */
function numberText(value: number): string {
  const text = String(value);
  const [, sign, first, rest = "", zeros] = /^(-?)(\d)\.?(\d*)e-(\d+)$/.exec(text) ?? [];
  return first ? `${sign}0.${"0".repeat(Number(zeros) - 1)}${first}${rest}` : text;
}

/** What ../filter/text-match.ts searches. */
export function searchedTexts(row: IndexedRow, changes: Record<string, unknown>[]): string[] {
  const values: unknown[] = [
    row.resource_name,
    row.user_name,
    row.user_email,
    row.impersonator_name,
    row.reason,
  ];
  for (const change of changes)
    for (const key in change) if (!NOT_SEARCHED.has(key)) values.push(change[key]);
  return textsInside(values);
}

/** The strings and numbers in some JSON values. It uses the list up. */
export function textsInside(values: unknown[]): string[] {
  const texts: string[] = [];
  // The list grows as it is walked, since a row that was edited by hand may be nested to any depth.
  for (const value of values) {
    if (typeof value === "string") texts.push(value);
    else if (typeof value === "number") texts.push(numberText(value));
    else if (typeof value === "object" && value !== null)
      for (const inner of Object.values(value)) values.push(inner);
  }
  return texts;
}
