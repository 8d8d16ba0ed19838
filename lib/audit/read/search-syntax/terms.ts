export interface Term {
  /** Where it stands in the line. */
  start: number;
  end: number;
  isNegated: boolean;
  qualifier?: string;
  value: string;
  isQuoted: boolean;
  /** Its closing quote is missing. */
  isOpen: boolean;
}

const TERM = /(-(?=\S))?(?:([A-Za-z_]+):)?(?:"((?:\\[^]|[^"\\])*\\?)("?)|([^\s"]*))/y;

/** Splits a line into `-qualifier:"value"` terms. Every line is some list of them. */
export function splitTerms(line: string): Term[] {
  const terms: Term[] = [];
  for (let start = 0; start < line.length;) {
    TERM.lastIndex = start;
    const [whole = "", minus, qualifier, quoted, closing, bare = ""] = TERM.exec(line) ?? [];
    if (whole) {
      terms.push({
        start,
        end: start + whole.length,
        isNegated: minus !== undefined,
        qualifier: qualifier?.toLowerCase(),
        value: quoted?.replace(/\\(["\\])/g, "$1") ?? bare,
        isQuoted: quoted !== undefined,
        isOpen: closing === "",
      });
    }
    start += whole.length || 1;
  }
  return terms;
}

export function quote(value: string): string {
  return `"${value.replace(/["\\]/g, "\\$&")}"`;
}

export function quoteIfNeeded(value: string): string {
  return /^[^\s"]+$/.test(value) ? value : quote(value);
}
