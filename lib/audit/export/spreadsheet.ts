// csv-stringify gives the same bytes, but took half of an export's time. Work on each cell's string
// is slow too, so a row is encoded at once and its bytes are then quoted.

import { ReusableBuffer } from "./reusable-buffer";

export const BYTE_ORDER_MARK = "\uFEFF";

export type Cell = string | number | null | undefined;

// Spreadsheets trim a cell before they look for a formula, and some accept the full-width signs.
const FORMULA_START = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;
// Quoted for either delimiter, since the reader's locale picks one and not the file.
const NEEDS_QUOTES = /[",;\t\r\n]/;

/** NUL, which no text in PostgreSQL can hold. */
const END_OF_CELL = 0x00;
const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const QUOTE = 0x22;
const APOSTROPHE = 0x27;

function byteTable(isMarked: (character: string) => boolean): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, byte) => +isMarked(String.fromCharCode(byte)));
}

const MAY_START_FORMULA = byteTable((first) => first > "\x7f" || FORMULA_START.test(`${first}=`));
const IS_PLAIN = byteTable((character) => character !== "\0" && !NEEDS_QUOTES.test(character));

function isFormula(cell: Cell): boolean {
  return typeof cell === "string" && FORMULA_START.test(cell);
}

/** RFC 4180 lines in which no cell can run as a formula: one that could gets a leading apostrophe. */
export class CsvWriter {
  private readonly unquoted = new ReusableBuffer();
  private readonly lines = new ReusableBuffer();
  private readonly delimiter: number;

  constructor(delimiter: string) {
    this.delimiter = delimiter.charCodeAt(0);
  }

  row(cells: Cell[]): void {
    const { unquoted, lines, delimiter } = this;
    unquoted.length = 0;
    unquoted.write(cells.join("\0"));
    unquoted.makeRoom(1);
    unquoted.bytes[unquoted.length++] = END_OF_CELL;
    // At worst every byte is a quote, and every cell gets two more and an apostrophe.
    lines.makeRoom(unquoted.length * 2 + cells.length * 3);

    const source = unquoted.bytes;
    const target = lines.bytes;
    let from = 0;
    let to = lines.length;
    for (let column = 0; column < cells.length; column++) {
      if (column > 0) target[to++] = delimiter;
      const start = to;
      let byte = source[from++] as number;
      if (MAY_START_FORMULA[byte] && isFormula(cells[column])) target[to++] = APOSTROPHE;
      for (; IS_PLAIN[byte]; byte = source[from++] as number) target[to++] = byte;
      if (byte === END_OF_CELL) continue;

      for (let back = to++; back > start; back--) target[back] = target[back - 1] as number;
      target[start] = QUOTE;
      for (; byte !== END_OF_CELL; byte = source[from++] as number) {
        if (byte === QUOTE) target[to++] = QUOTE;
        target[to++] = byte;
      }
      target[to++] = QUOTE;
    }
    if (cells.length > 0 && from !== unquoted.length) throw new Error("A cell cannot hold NUL.");
    target[to++] = CARRIAGE_RETURN;
    target[to++] = LINE_FEED;
    lines.length = to;
  }

  /** The lines written since the last call. */
  take(): Buffer {
    return this.lines.take();
  }
}

export function toCsvLines(rows: Cell[][], delimiter = ","): string {
  const writer = new CsvWriter(delimiter);
  for (const row of rows) writer.row(row);
  return writer.take().toString();
}
