// Apart from read-coverage.ts, which the browser must not load.

export const SHOWN_GAPS = 5;

/** A span in which writes may have been missed. `id` is the entry that says so. */
export interface Gap {
  id: string;
  action: "repaired" | "attached" | "truncated";
  from: string | null;
  to: string;
}

export interface TableCoverage {
  name: string;
  /** One of Trailbook's own tables. */
  isOwn: boolean;
  /** The type of its entries, which for a list is its owner's. Undefined if it is not audited. */
  type?: string;
  /** Its tenant paths, the list that it is, or why it is not audited. */
  summary: string;
  lists: string[];
  secrets: string[];
  ignored: string[];
  allowsUndo: boolean;
  /** What is wrong now, in sentences. */
  problems: string[];
  /** Newest first, and one more than SHOWN_GAPS if there are more. */
  gaps: Gap[];
}

export interface Coverage {
  tables: TableCoverage[];
  /** Those that concern every table. */
  gaps: Gap[];
}
