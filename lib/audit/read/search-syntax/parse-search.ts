import { filterSchema, type Filter } from "../filter/filter";
import { QueryError } from "../../shared/query-error";
import { timeRange } from "../filter/time-range";
import { asCompositeId } from "./composite-id";
import { QUALIFIERS, type Names } from "./qualifiers";
import { splitTerms, type Term } from "./terms";

const MAX_LINE_LENGTH = 20_000;

export interface Mistake {
  start: number;
  end: number;
  message: string;
}

export type Search =
  { filter: Filter; mistake?: undefined } | { filter?: undefined; mistake: Mistake };

type Draft = Record<string, string | string[]>;

function dateParts(value: string): Draft {
  if (/^\d+[a-z]$/i.test(value)) return { last: value };
  const [from = "", to = from, ...rest] = value
    .replace(/^>=(.*)/, "$1..")
    .replace(/^<=/, "..")
    .split("..");
  const isOpen = (bound: string): boolean => bound === "" || bound === "*";
  if (rest.length > 0 || (isOpen(from) && isOpen(to))) return { from: value };
  return { ...(!isOpen(from) && { from }), ...(!isOpen(to) && { to }) };
}

function idOf(value: string, known: Names[keyof Names], qualifier: string): string {
  if (!known || value === "all" || known.some(({ id }) => id === value)) return value;
  if (known.filter(({ name }) => name === value).length > 1)
    throw new QueryError(`More than one ${qualifier} is called "${value}". Give its id.`);
  const named =
    known.find(({ name }) => name === value) ??
    known.find(({ name }) => name.toLowerCase() === value.toLowerCase());
  if (named) return named.id;
  // The id of one that has been deleted still finds its entries.
  if (/^[\da-f-]{36}$/i.test(value)) return value;
  throw new QueryError(`There is no ${qualifier} called "${value}".`);
}

function asWord({ value, isQuoted }: Term): string {
  return isQuoted && /[\s:]|^-/.test(value) ? `"${value.replaceAll('"', '\\"')}"` : value;
}

/** What one term adds to the filter. */
function partsOf(term: Term, draft: Draft, names: Names): Draft {
  const { qualifier, value, isNegated } = term;
  const added = (parameter: string, item: string): Draft => ({
    [parameter]: [draft[parameter] ?? [], item].flat(),
  });
  if (term.isOpen) throw new QueryError("This quote is not closed.");
  if (!qualifier) return added("not_q", asWord(term));

  const known = QUALIFIERS.get(qualifier);
  if (!known)
    throw new QueryError(
      `There is no qualifier "${qualifier}:". Put it in quotes to search for the text.`,
    );
  if (value.trim() === "") throw new QueryError(`"${qualifier}:" needs a value.`);
  const parameter = isNegated ? `not_${known.parameter}` : known.parameter;
  if (!Object.hasOwn(filterSchema.shape, parameter))
    throw new QueryError(`"${qualifier}:" cannot be negated.`);
  if (!["from", "tz", "self", "source"].includes(parameter))
    return added(parameter, idOf(value, names[known.parameter], qualifier));

  const parts = parameter === "from" ? dateParts(value) : { [parameter]: value };
  if (Object.keys(parts).some((name) => name in draft))
    throw new QueryError(`"${qualifier}:" is given twice.`);
  return parts;
}

function check(draft: Draft, term: Term): Filter {
  const parsed = filterSchema.safeParse(draft);
  if (!parsed.success) {
    throw new QueryError(
      `${term.qualifier ? `"${term.qualifier}:"` : "The text"} ${parsed.error.issues[0]?.message}.`,
    );
  }
  return parsed.data;
}

function mistakeIn({ start, end }: Term, read: () => unknown): Mistake | undefined {
  try {
    read();
    return undefined;
  } catch (error) {
    if (!(error instanceof QueryError)) throw error;
    return { start, end, message: error.message };
  }
}

/** Reads the search bar. It never throws: a line that is not a filter has a mistake at some place. */
export function parseSearch(line: string, names: Names = {}): Search {
  if (line.length > MAX_LINE_LENGTH) {
    return {
      mistake: { start: MAX_LINE_LENGTH, end: line.length, message: "The search is too long." },
    };
  }
  const draft: Draft = {};
  const words: string[] = [];
  let filter: Filter = {};
  const terms = splitTerms(line).map((term) => asCompositeId(term, line) ?? term);
  for (const term of terms) {
    const mistake = mistakeIn(term, () => {
      const isWord = !term.qualifier && !term.isNegated && !term.isOpen;
      if (isWord) words.push(asWord(term));
      else Object.assign(draft, partsOf(term, draft, names));
      const q = words.length > 0 ? { q: [words.join(" "), draft.q ?? []].flat() } : undefined;
      filter = check({ ...draft, ...q }, term);
    });
    if (mistake) return { mistake };
  }
  // Whether the dates are in order depends on the zone, which may come after them.
  const dates = terms.findLast(
    ({ qualifier, value }) => qualifier === "created" && !dateParts(value).last,
  );
  const mistake = dates && mistakeIn(dates, () => timeRange(filter));
  return mistake ? { mistake } : { filter };
}
