import { escapeTerm, MAX_TERM_LENGTH } from "./terms";

/** The stored terms that lie between two bounds. */
export type TermRange = [after: string, before: string];

/** A query on the index. An inexact one may match too much, but never too little. */
export type Expression = { isExact: boolean } & (
  | { kind: "terms"; ranges: TermRange[] }
  | { kind: "entry"; id: string }
  | { kind: "types"; keys: string[] }
  | { kind: "all" | "any"; parts: Expression[] }
  | { kind: "not"; part: Expression }
);

function within(term: string, after: string, before: string): Expression {
  const stored = escapeTerm(term);
  return {
    kind: "terms",
    ranges: [[stored + after, stored + before]],
    isExact: term.length < MAX_TERM_LENGTH,
  };
}

export const has = (term: string): Expression => within(term, "\x01", "\x03");
export const hasStart = (start: string): Expression => within(start, "", "\ue000");

export const isEntry = (id: string): Expression => ({ kind: "entry", id, isExact: true });

/** `keys` are as `typeKey` gives them. Each segment's own list of types tells how it spells them. */
export const hasTypeLike = (keys: string[]): Expression => ({ kind: "types", keys, isExact: true });

export function isEverything(expression: Expression): boolean {
  return expression.kind === "all" && expression.parts.length === 0;
}

export function allOf(given: (Expression | undefined)[]): Expression {
  const present = given.filter((part) => part !== undefined);
  const parts = present.filter((part) => !isEverything(part));
  return { kind: "all", parts, isExact: present.every(({ isExact }) => isExact) };
}

/** Ranges are gathered, so that they are looked up together. */
export function anyOf(given: Expression[]): Expression {
  const isExact = given.every((part) => part.isExact);
  const repeated = given.flatMap((part) => (part.kind === "terms" ? part.ranges : []));
  const ranges = [...new Map(repeated.map((range) => [range[0], range])).values()];
  const terms: Expression = { kind: "terms", ranges, isExact };
  const others = given.filter(({ kind }) => kind !== "terms");
  return others.length === 0 ? terms : { kind: "any", parts: [terms, ...others], isExact };
}

export function inexact(expression: Expression): Expression {
  return { ...expression, isExact: false };
}

export function not(part: Expression): Expression {
  return part.isExact ? { kind: "not", part, isExact: true } : inexact(allOf([]));
}
