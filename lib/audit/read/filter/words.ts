// Text is folded the same way here and in text-match.ts.

/** Combining accents, and the vowel points of Hebrew and Arabic. */
export const MARKS = "[\u0300-\u036f\u0591-\u05bd\u064b-\u065f]";

/** Letters that carry no separate mark, so that decomposing does not reach them. */
export const PLAIN_LETTERS = { from: "øłđħıς", to: "oldhiσ" };
export const LIGATURES = { ß: "ss", æ: "ae", œ: "oe" };

/**
 * Digits, and the folded letters of Latin, Greek, Cyrillic and Armenian. They are listed, so that every
 * database agrees. Other scripts have no spaces or join small words to the next, and match anywhere.
 */
export const WORD_CHARACTERS = "0-9a-z\u00df-\u00f6\u00f8-\u02af\u0370-\u058f";

const ALL_MARKS = new RegExp(MARKS, "g");
const REPLACEMENTS: Record<string, string | undefined> = {
  ...Object.fromEntries(
    [...PLAIN_LETTERS.from].map((letter, index) => [letter, PLAIN_LETTERS.to[index]]),
  ),
  ...LIGATURES,
};
const REPLACED = new RegExp(`[${Object.keys(REPLACEMENTS).join("")}]`, "g");

export function fold(text: string): string {
  if (/^[ -~]*$/.test(text)) return text.toLowerCase();
  const plain = text.normalize("NFKD").replace(ALL_MARKS, "").toLowerCase();
  return plain.replace(REPLACED, (letter) => REPLACEMENTS[letter] ?? letter);
}

/** The words of a `q` value; those in double quotes count as one, and `\"` is a quote in them. */
export function wordsOf(text: string): string[] {
  const words = [...text.matchAll(/"((?:\\"|[^"])+)"|\S+/g)];
  return words.map(([word, phrase]) => phrase?.replaceAll('\\"', '"') ?? word);
}
