export interface RowProblem {
  /** As a spreadsheet numbers it. */
  row: number;
  column?: string;
  value?: string;
  cause: string;
}

export interface SampleRow {
  row: number;
  outcome: "created" | "changed";
  name: string;
  changes: { label: string; before?: string; after: string }[];
}

export interface ImportCounts {
  created: number;
  changed: number;
  unchanged: number;
}

export interface EncodingChoice {
  name: string;
  /** Some of the file's words, read that way. */
  sample: string;
}

export interface ImportPreview {
  encoding: string;
  /** The ways to read the file, likeliest first. Empty if there is just one. */
  encodings: EncodingChoice[];
  delimiter: string;
  headerRow: number;
  usedColumns: string[];
  ignoredColumns: string[];
  /** What was assumed, and is worth a look before confirming. */
  notices: string[];
  counts: ImportCounts;
  samples: SampleRow[];
  /** The first few of `problemCount`. */
  problems: RowProblem[];
  problemCount: number;
  /** Stands for the changes, so that an import can insist on the ones that were previewed. */
  fingerprint: string;
}

export interface ImportResult extends ImportCounts {
  requestId?: string;
}
