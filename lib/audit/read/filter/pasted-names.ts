// What a searched word may name besides text: an id, or a type. text-match.ts and the search index
// both start from this, and the index needs no terms of its own for it.

import { wordsOf } from "./words";

/** Each name costs a lookup for every entry or segment, so a longer search is only text. */
const MAX_NAMING_WORDS = 12;
const MAX_TYPE_WORDS = 5;
/** Up to this many parts of a composite id can each be in a case of their own. */
const MAX_CASED_PARTS = 3;

/** `OrderLine`, `order_line` and "order line" are the same type once these are left out. */
export const TYPE_SEPARATORS = "_.- ";

/** What is copied along with an id from a log, a sentence or a JSON document. */
const WRAPPING = /^[\s\p{Cf}#'"`([{<]+|[\s\p{Cf}'"`)\]}>,.;]+$/gu;
const UUID = /^([\da-f]{8})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{12})$/i;

export interface SearchedWord {
  word: string;
  /** Of a record, a parent, an actor or a request, in each form that it may be stored in. */
  ids: string[];
  entryId?: string;
  /** As `typeKey` gives them. */
  types: string[];
}

export function typeKey(name: string): string {
  return [...name.toLowerCase()].filter((letter) => !TYPE_SEPARATORS.includes(letter)).join("");
}

const unwrap = (word: string): string => word.replace(WRAPPING, "");
const inEachCase = (text: string): string[] => [text, text.toLowerCase(), text.toUpperCase()];

function asUuid(word: string): string | undefined {
  return UUID.exec(unwrap(word))?.slice(1).join("-").toLowerCase();
}

function idForms(word: string): string[] {
  const id = unwrap(word);
  const parts = id.split(":");
  const cased = (parts.length > MAX_CASED_PARTS ? [id] : parts)
    .map(inEachCase)
    .reduce((starts, ends) => starts.flatMap((start) => ends.map((end) => `${start}:${end}`)));
  return [word, ...cased, ...inEachCase(asUuid(word) ?? "")];
}

/** A table is often named in the plural, and the feed shows `settings.shop` as "shop settings". */
function typeForms(words: string[]): string[] {
  const key = typeKey(words.map(unwrap).join(""));
  if (!/^\p{L}[\p{L}\p{M}\p{N}]*$/u.test(key)) return [];
  const plural = key.replace(/(?<=[^aeiou])y$/, "ie").replace(/(s|x|ch|sh)$/, "$1e") + "s";
  return [key, plural, key.replace(/^(.+)settings$/, "settings$1")];
}

/** Each run of neighbouring words that holds the one at `index`. */
function runsAround(words: string[], index: number): string[][] {
  const runs: string[][] = [];
  for (let start = Math.max(0, index - MAX_TYPE_WORDS + 1); start <= index; start++) {
    const lastEnd = Math.min(words.length, start + MAX_TYPE_WORDS);
    for (let end = index + 1; end <= lastEnd; end++) runs.push(words.slice(start, end));
  }
  return runs;
}

const distinct = (texts: string[]): string[] => [...new Set(texts)].filter(Boolean);

/** The words of a `q` value. Several together can name one type, and all together one id. */
export function searchedWords(text: string): SearchedWord[] {
  // JSON cannot carry half of a surrogate pair to PostgreSQL.
  const whole = text.toWellFormed();
  const words = wordsOf(whole);
  if (words.length > MAX_NAMING_WORDS)
    return distinct(words).map((word) => ({ word, ids: [], types: [] }));
  const wholeIds = words.length > 1 ? idForms(whole) : [];
  return words.map((word, index) => ({
    word,
    ids: distinct([...idForms(word), ...wholeIds]),
    entryId: asUuid(word),
    types: distinct(runsAround(words, index).flatMap(typeForms)),
  }));
}
