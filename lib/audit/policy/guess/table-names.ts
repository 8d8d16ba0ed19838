// What a table's name tells of it.

import { toWords } from "../../describe/words";
import { squeezed } from "../column-names";
import type { CatalogTable } from "../read-catalog";

export const wordsIn = (name: string): string[] => toWords(name).toLowerCase().split(" ");

export function singular(word: string): string {
  if (word === "people") return "person";
  if (/(ss|us|is)$/.test(word)) return word;
  return word.replace(/ies$/, "y").replace(/(?<=ss|x|ch|sh|us)es$|s$/, "");
}

export function plural(word: string): string {
  if (singular(word) !== word) return word;
  return /[^aeiou]y$/.test(word)
    ? word.replace(/y$/, "ies")
    : word + (/(s|x|ch|sh)$/.test(word) ? "es" : "s");
}

type NamedTable = Pick<CatalogTable, "bareName"> & { columns: { name: string }[] };

/** `TeamMembers` and `team_member` are both "team member". */
export const nounOf = ({ bareName }: NamedTable): string =>
  wordsIn(bareName).map(singular).join(" ");

export const hasColumn = ({ columns }: NamedTable, pattern: RegExp): boolean =>
  columns.some(({ name }) => pattern.test(squeezed(name)));

/** Its rows are people who sign in. One may act in several tenants, so they say little of whose a row is. */
export function holdsPeople(table: NamedTable): boolean {
  const noun = nounOf(table);
  if (/^((app|auth|admin) )?user$/.test(noun)) return true;
  return (
    /^(person|member|employee|staff|admin|profile|account)$/.test(noun) &&
    hasColumn(table, /^(email|username)$/) &&
    hasColumn(table, /password|^role$|verified/)
  );
}
