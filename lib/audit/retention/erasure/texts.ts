// What names and addresses look like, and where one stands in a text.

import type { Json } from "../../entry";
import { singular, wordsIn } from "../../policy/guess/table-names";
import { WORD_CHARACTERS } from "../../read/filter/words";

export type TextKind = "name" | "email" | "phone";

const EMAIL = /^[^\s@]+@[^\s@]+$/;
const PHONE = /^\+?[\d\s()./-]+$/;
const DATE = /^(\d{4}[./-]\d\d[./-]\d\d|\d\d[./-]\d\d[./-]\d{4})$/;
const FEWEST_PHONE_DIGITS = 6;

const ADDRESS_FIELD = /e_?mail|phone|mobile/i;

/** A field with any other word, such as `manager_email`, may hold someone else's address. */
const OWN_ADDRESS_WORDS = new Set(
  `e mail email phone telephone cellphone mobile cell address number no primary secondary alternate
   alternative home work personal private contact profile login normalized canonical unconfirmed
   pending new data info detail attribute`.split(/\s+/),
);

const nounsIn = (name: string): string[] =>
  wordsIn(name.replace(/[^a-z]+/gi, " ").trim()).map(singular);

export function kindOf(text: string): TextKind {
  if (EMAIL.test(text)) return "email";
  const isPhone = PHONE.test(text) && text.replace(/\D/g, "").length >= FEWEST_PHONE_DIGITS;
  return isPhone && !DATE.test(text) ? "phone" : "name";
}

export function textsIn(value: Json | undefined): string[] {
  if (typeof value === "string") return [value];
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(textsIn) : [];
}

export const isAddressField = (field: string): boolean => ADDRESS_FIELD.test(field);

/** Whether the field holds the address of the record itself, as `work_email` does. */
export function isOwnAddressField(field: string, type: string): boolean {
  if (!isAddressField(field)) return false;
  const typeWords = nounsIn(type);
  return nounsIn(field).every((word) => OWN_ADDRESS_WORDS.has(word) || typeWords.includes(word));
}

export function addressesIn(value: Json | undefined): string[] {
  return textsIn(value)
    .map((text) => text.trim().toLowerCase())
    .filter((text) => kindOf(text) !== "name");
}

/** One word, or a phrase that starts or ends in lower case, is too likely to mean something else. */
export function looksLikeFullName(name: string): boolean {
  const words = name.split(/\s+/);
  const isNamePart = (word = ""): boolean => /^(?!\p{Ll})\p{L}[\p{L}\p{M}.'’-]*$/u.test(word);
  return words.length > 1 && isNamePart(words[0]) && isNamePart(words.at(-1));
}

/** As it is, and as a saved filter or a link has it. */
export function spellingsOf(text: string): string[] {
  const inQuery = new URLSearchParams({ _: text }).toString().slice(2);
  return [...new Set([text, inQuery, inQuery.replaceAll("+", "%20")])];
}

const WORD = `[${WORD_CHARACTERS}]`;

/** Finds it whole: ann@example.com is not in jo.ann@example.com, nor Ann Lee in Ann Lee-Smith. */
export function patternOf(text: string): RegExp {
  const [plain, ...encoded] = spellingsOf(text).map((spelling) =>
    spelling.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&"),
  );
  const choices = [
    `(?<!${WORD}[._+'-]?)${plain}`,
    ...encoded.map((spelling) => `(?:(?<!${WORD}[._-]?)|(?<=%(?:2[02c]|3[acd])))${spelling}`),
  ];
  return new RegExp(`(?:${choices.join("|")})(?![._-]?${WORD}|@)`, "gi");
}
