// General detectors need sentences, and a file of contacts may hold a single name. So each
// encoding's reading is costed letter by letter, against the languages that are written in it.

import { CODE_PAGES, decodeAs, ENCODING_NAMES, type Encoding, type Language } from "./encodings";

const COST = { sign: 7, foreign: 20, undefinedByte: 40, misplaced: 9, capital: 1, mixedFile: 8 };
const SIGNS = /[€£°–—‘’“”„«»…•·\u00a0©®™№§ºª¿¡´²½×]/;
const IS_LATIN = /\p{sc=Latin}/u;
const SAMPLE_CHARACTERS = 30;

export interface Reading {
  name: Encoding;
  text: string;
  sample: string;
  cost: number;
}

/** What is odd about two neighbours, of which at least one is outside ASCII. */
function pairCost(first: string, second: string): number {
  // These are often the second half of a two-byte character, and seldom touch a letter.
  if (first > "\x7f" && /[[-`{-~]/.test(second)) return COST.misplaced;
  if (!/^\p{L}{2}$/u.test(first + second)) return 0;
  const isMixed = IS_LATIN.test(first) !== IS_LATIN.test(second);
  if (isMixed || /\p{Ll}\p{Lu}/u.test(first + second)) return COST.misplaced;
  // Accented letters seldom stand side by side.
  const areAccented = IS_LATIN.test(first) && first > "\x7f" && second > "\x7f";
  return (areAccented ? 3 : 0) + (/\p{Lu}{2}/u.test(first + second) ? COST.capital : 0);
}

function otherCost(character: string): number {
  if (character === "\uFFFD") return COST.undefinedByte;
  return SIGNS.test(character) ? COST.sign : COST.foreign;
}

/** Each word may be in a language of its own. */
function textCost(text: string, languages: Language[]): number {
  let total = 0;
  for (const word of text.split(/[\0-@]+/)) {
    const letters = [...word];
    const foreign = letters.filter((letter) => letter > "\x7f");
    if (foreign.length === 0) continue;
    const costIn = (language: Language): number =>
      foreign.reduce((sum, letter) => sum + (language(letter) ?? otherCost(letter)), 0);
    total += Math.min(...languages.map(costIn));
    if (/\p{Lu}{2}\p{Ll}/u.test(word) && foreign.length === letters.length) total += COST.misplaced;
    letters.forEach((letter, at) => {
      const before = letters[at - 1] ?? "";
      if (letter > "\x7f" || before > "\x7f") total += pairCost(before, letter);
    });
  }
  return total;
}

/** Bytes of another encoding seldom make UTF-8 of three bytes or more by chance. */
const anyLongCharacter: Language = (character) =>
  character >= "\u0800" && character !== "\uFFFD" ? 9 : undefined;
const UTF8_LANGUAGES = [
  ...new Set(Object.values(CODE_PAGES).flatMap(({ languages }) => languages)),
].map(
  (language): Language =>
    (character) =>
      anyLongCharacter(character) ?? language(character),
);

export function readAs(bytes: Buffer, name: Encoding): Reading {
  const text = decodeAs(bytes, name);
  const cost =
    name === "UTF-8"
      ? COST.mixedFile + textCost(text, UTF8_LANGUAGES)
      : CODE_PAGES[name].rarity + textCost(text, CODE_PAGES[name].languages);
  const words = text.split(/[\s,;"]+/).filter((word) => /[^\0-\x7f]/.test(word));
  return { name, text, cost, sample: [...words.join(" ")].slice(0, SAMPLE_CHARACTERS).join("") };
}

/** Likeliest first. `bytes` is an excerpt of a few kilobytes. */
export function rankEncodings(bytes: Buffer): Reading[] {
  const readings = ENCODING_NAMES.map((name) => readAs(bytes, name));
  const western = readings.find(({ name }) => name === "Windows-1252")?.text;
  // With no UTF-8 in it, that reading is only Windows-1252 again.
  return readings
    .filter(({ name, text }) => name !== "UTF-8" || text !== western)
    .sort((a, b) => a.cost - b.cost);
}
