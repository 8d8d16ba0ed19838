// Values are shown as plain words, unless that would make two different ones read the same.

import type { Json } from "../entry";

/** What is left of a text for the eye. */
export function looks(text: string): string {
  return text
    .normalize()
    .replace(/(?!\s)\p{Cc}|\p{DI}/gu, "")
    .replace(/\s+/g, " ")
    .trim();
}

/** As JSON, with an escape for each accent and each character that cannot be seen or counted. */
export function exactText(value: Json): string {
  return JSON.stringify(value).replace(/(?<= ) |(?! )[\s\p{Cc}\p{DI}\u0300-\u036f]/gu, (hidden) =>
    hidden.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`),
  );
}

/** The two texts, or the exact values where the texts hide that they differ. No text stays none. */
export function tellApart(texts: [string, string], values: [Json, Json]): [string, string] {
  const exact = (side: 0 | 1): string => texts[side] && exactText(values[side]);
  const shown = (side: 0 | 1): string => (looks(texts[side]) ? texts[side] : exact(side));
  const isHidden =
    (looks(texts[0]) === looks(texts[1]) || shown(0) === shown(1)) &&
    JSON.stringify(values[0]) !== JSON.stringify(values[1]);
  return isHidden ? [exact(0), exact(1)] : [shown(0), shown(1)];
}

/** For a value that has no text. */
export function emptyWords(value: Json | undefined): string {
  if (value === null) return "not set";
  if (value === "") return "empty text";
  return Array.isArray(value) ? "empty list" : "empty";
}
