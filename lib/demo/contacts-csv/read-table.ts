import { parse, type CsvError } from "csv-parse/sync";
import { Refusal } from "../../access/refusal";
import { columnNamed, labelOf, type Column } from "./columns";
import { decodeFile, type Decoding } from "./decode-file";
import type { Encoding } from "./encodings";
import { MAX_ROWS, TOO_LARGE } from "./limits";
import type { RowProblem } from "./report";

const DELIMITERS = { comma: ",", semicolon: ";", tab: "\t" };
const HEADER_SEARCH_ROWS = 50;
const TOTAL_LABEL = /^((grand |sub)?total|sum):?$/i;
const KEY_COLUMNS: (Column | undefined)[] = ["name", "email", "id"];

export interface TableRow {
  row: number;
  cells: Partial<Record<Column, string>>;
}

export interface Table extends Decoding {
  delimiter: string;
  headerRow: number;
  columns: Column[];
  ignoredColumns: string[];
  rows: TableRow[];
  problems: RowProblem[];
}

interface Line {
  row: number;
  cells: string[];
}

/** One spelling for text that reads the same, whichever system saved it. */
export function tidy(text: string): string {
  return text.replace(/\r\n?/g, "\n").replaceAll("\u00A0", " ").normalize().trim();
}

/** The rows that are not blank, up to `limit` or to the one whose quote never closes. */
function split(
  text: string,
  delimiter: string,
  limit: number,
): { lines: Line[]; unclosedRow?: number } {
  const lines: Line[] = [];
  try {
    parse(text, {
      delimiter,
      record_delimiter: ["\r\n", "\n", "\r"],
      ltrim: true,
      relax_quotes: true,
      relax_column_count: true,
      skip_empty_lines: true,
      on_record(record, { records, empty_lines }) {
        const cells = record.map(tidy);
        if (cells.some(Boolean)) lines.push({ row: records + empty_lines, cells });
        if (records > limit) throw new Refusal(TOO_LARGE, 413);
        return null;
      },
    });
    return { lines };
  } catch (error) {
    const { code, records, empty_lines } = error as CsvError;
    if (!code?.includes("QUOTE")) throw error;
    return { lines, unclosedRow: Number(records) + Number(empty_lines) + 1 };
  }
}

/** The first row that names the most columns, under whichever delimiter makes it so. */
function findHeader(text: string): { header: Line; delimiter: keyof typeof DELIMITERS } {
  const start = text
    .slice(0, 65_536)
    .split(/\r\n|\r|\n/, HEADER_SEARCH_ROWS)
    .join("\n");
  const [best] = (["comma", "semicolon", "tab"] as const)
    .flatMap((delimiter) =>
      split(start, DELIMITERS[delimiter], Infinity).lines.map((header) => {
        const known = new Set(header.cells.map(columnNamed).filter(Boolean));
        return { header, delimiter, known };
      }),
    )
    .filter(({ known }) => KEY_COLUMNS.some((column) => known.has(column)))
    .sort(
      (a, b) =>
        b.known.size - a.known.size ||
        a.header.row - b.header.row ||
        b.header.cells.length - a.header.cells.length,
    );
  if (best) return best;
  throw new Refusal(
    `No header was found in the first ${HEADER_SEARCH_ROWS} rows. Add a row that names the columns, such as "name,email", with commas, semicolons or tabs between them.`,
  );
}

function columnsOf({ row, cells }: Line): (Column | undefined)[] {
  const columns = cells.map(columnNamed);
  const twice = columns.find((column, index) => column && columns.indexOf(column) < index);
  if (twice)
    throw new Refusal(`Row ${row} has two columns for ${labelOf(twice)}. Remove or rename one.`);
  return columns;
}

function shapeFault({ cells }: Line, header: Line): string | undefined {
  const width = header.cells.length;
  if (cells.slice(width).some(Boolean)) {
    return `It has ${cells.length} cells and the header has ${width}. Put quotes around a value that holds the separator.`;
  }
  if (cells.length === 1 && header.cells.filter(Boolean).length > 1) {
    return `It has one cell and the header has ${width}. Remove it if it is a note, or else add the separators.`;
  }
  const [label = "", ...figures] = cells.filter(Boolean);
  if (TOTAL_LABEL.test(label) && figures.length > 0 && !/\p{L}/u.test(figures.join(""))) {
    return "It looks like a row of totals. Remove it, or add an email if it is a contact.";
  }
  return undefined;
}

/** Turns a file into rows of known columns. What spoils the whole file is thrown as a Refusal. */
export function readTable(bytes: Buffer, chosen?: Encoding): Table {
  const { text, ...decoding } = decodeFile(bytes, chosen);
  if (!text.trim()) throw new Refusal("This file is empty.");
  const { header, delimiter } = findHeader(text);
  const columns = columnsOf(header);
  // The margin is for rows of empty cells, which do not count.
  const { lines, unclosedRow } = split(text, DELIMITERS[delimiter], 2 * MAX_ROWS);
  if (unclosedRow) {
    throw new Refusal(`Row ${unclosedRow} has a quote that is not closed. Close or remove it.`);
  }
  const repeatsHeader = ({ cells }: Line): boolean =>
    header.cells.every((heading, index) => heading === cells[index]);
  const body = lines.filter((line) => line.row > header.row && !repeatsHeader(line));
  if (body.length > MAX_ROWS) throw new Refusal(TOO_LARGE, 413);

  const rows: TableRow[] = [];
  const problems: RowProblem[] = [];
  for (const line of body) {
    const cause = shapeFault(line, header);
    const named = line.cells.flatMap((cell, index) =>
      columns[index] ? [[columns[index], cell]] : [],
    );
    if (cause) problems.push({ row: line.row, cause });
    else rows.push({ row: line.row, cells: Object.fromEntries(named) });
  }
  const ignoredColumns = header.cells.flatMap((heading, index) => {
    if (columns[index]) return [];
    if (heading) return [heading];
    return body.some(({ cells }) => cells[index]) ? [`Column ${index + 1} (no heading)`] : [];
  });
  return {
    ...decoding,
    delimiter,
    headerRow: header.row,
    columns: columns.filter((column) => column !== undefined),
    ignoredColumns,
    rows,
    problems,
  };
}
