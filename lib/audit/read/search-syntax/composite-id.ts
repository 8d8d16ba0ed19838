import { QUALIFIERS } from "./qualifiers";
import type { Term } from "./terms";

/** The name, and the name with each one of its letters left out. */
function shortenings(name: string): string[] {
  return [name, ...[...name].map((_, at) => name.slice(0, at) + name.slice(at + 1))];
}

/** `id`, a qualifier, its start, or one with a letter added, dropped, changed or moved. */
function resemblesQualifier(name: string): boolean {
  const typed = shortenings(name);
  return (
    name === "id" ||
    [...QUALIFIERS.keys()].some(
      (known) =>
        (name.length > 2 && known.startsWith(name)) ||
        shortenings(known).some((form) => form.length > 1 && typed.includes(form)),
    )
  );
}

/** `acme:42` looks like a qualifier and is a record's id, whereas `craeted:7d` stays a mistake. */
export function asCompositeId(term: Term, line: string): Term | undefined {
  const { qualifier, value, isQuoted, isNegated, start, end } = term;
  if (!qualifier || isQuoted || !/[\d:]/.test(value) || resemblesQualifier(qualifier))
    return undefined;
  const id = line.slice(isNegated ? start + 1 : start, end);
  return { ...term, qualifier: undefined, value: id, isQuoted: true };
}
