import type { Filter } from "../filter/filter";
import { QUALIFIERS, type Names } from "./qualifiers";
import { quoteIfNeeded } from "./terms";

// What the parser makes of words: each is bare, or in quotes because it has to be.
const WORD = String.raw`(?:[^\s":\\-][^\s":\\]*|"(?=-|[^"]*[\s:])[^"\\]+")`;
const ONE_WORD = new RegExp(`^${WORD}$`);
const ONLY_WORDS = new RegExp(`^${WORD}(?: ${WORD})*$`);

function dateTerms({ from, to, last }: Filter): string[] {
  const range = from === to ? from : `${from ?? ""}..${to ?? ""}`;
  return [range, last].filter(Boolean).map((value) => `created:${value}`);
}

function textTerms({ q = [], not_q = [] }: Filter): string[] {
  const qualified = (text: string): string => `text:${quoteIfNeeded(text)}`;
  return [
    ...q.map((text) => (q.length === 1 && ONLY_WORDS.test(text) ? text : qualified(text))),
    ...not_q.map((text) => `-${ONE_WORD.test(text) ? text : qualified(text)}`),
  ];
}

/** The line that `parseSearch` reads back as this filter. */
export function printSearch(filter: Filter, names: Names = {}): string {
  const terms = [...QUALIFIERS].flatMap(([qualifier, { parameter }]) => {
    if (parameter === "from") return dateTerms(filter);
    if (parameter === "q") return [];
    const known = names[parameter] ?? [];
    const nameOf = (value: string): string => {
      const name = known.find(({ id }) => id === value)?.name;
      const isClear =
        name !== "all" &&
        known.filter((other) => other.name === name || other.id === name).length === 1;
      return quoteIfNeeded(name && isClear ? name : value);
    };
    const valuesOf = (key: string): string[] =>
      [filter[key as keyof Filter] ?? []].flat().map(nameOf);
    return [
      ...valuesOf(parameter).map((value) => `${qualifier}:${value}`),
      ...valuesOf(`not_${parameter}`).map((value) => `-${qualifier}:${value}`),
    ];
  });
  return [...terms, ...textTerms(filter)].join(" ");
}
