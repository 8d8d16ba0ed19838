// A report as rows of one line each, so that a page can break anywhere in a long value.

import type { Heading, Item } from "./content";
import type { Line, Style, Typesetter } from "./typesetter";

/** A4, in points. */
export const PAGE = { width: 595.28, height: 841.89, margin: 44, bottom: 786 };
export const WIDTH = PAGE.width - 2 * PAGE.margin;

const [INK, MUTED] = ["#111827", "#565f6e"];
export const STYLES = {
  title: { font: "bold", size: 19, color: INK },
  fact: { font: "regular", size: 9, color: INK },
  label: { font: "regular", size: 9, color: MUTED },
  summary: { font: "bold", size: 8.5, color: INK },
  text: { font: "regular", size: 7.5, color: INK },
  note: { font: "regular", size: 7, color: MUTED },
  reason: { font: "regular", size: 7, color: MUTED, isQuoted: true },
  column: { font: "bold", size: 6.5, color: MUTED },
  before: { font: "regular", size: 7.5, color: "#9f1239", isQuoted: true },
  after: { font: "regular", size: 7.5, color: "#166534", isQuoted: true },
} satisfies Record<string, Style>;

const INDENT = 84;
const PADDING = 5;
const REASON_INDENT = INDENT + 31;
const FIELD_WIDTH = 103;
const VALUE_WIDTH = (WIDTH - INDENT - FIELD_WIDTH) / 2;
/** An entry that is no taller than this is never split between pages. */
const KEPT_TOGETHER = 160;

export interface Row {
  height: number;
  cells?: { line: Line; style: Style; x: number }[];
  /** A band of colour from `x` to the right margin. */
  fill?: { x: number; color: string };
  /** The row that names its columns, repeated if a page starts here. */
  header?: Row;
}

type Column = [text: string, style: Style, x: number, width: number];

const gap = (height: number): Row => ({ height });
const rule = (x: number, color = "#d1d5db", height = 0.5): Row => ({ height, fill: { x, color } });

function sideBySide(setter: Typesetter, height: number, ...columns: Column[]): Row[] {
  const wrapped = columns.map(([text, style, x, width]) =>
    setter.wrap(text, style, width).map((line) => ({ line, style, x })),
  );
  return Array.from({ length: Math.max(...wrapped.map(({ length }) => length)) }, (_, index) => ({
    height,
    cells: wrapped.flatMap((lines) => lines[index] ?? []),
  }));
}

export function headingRows(setter: Typesetter, { facts }: Heading): Row[] {
  const key =
    "A character that is invisible, or that the fonts lack, is printed as its code point, such as [U+200B]. " +
    "[redacted] and other notes in square brackets stand for values that the log does not keep.";
  return [
    ...sideBySide(setter, 26, ["Audit log report", STYLES.title, 0, WIDTH]),
    gap(6),
    rule(0, INK, 1.5),
    gap(10),
    ...facts.flatMap(([label, value]) =>
      sideBySide(
        setter,
        15,
        [label, STYLES.label, 0, INDENT],
        [value, STYLES.fact, INDENT, WIDTH - INDENT],
      ),
    ),
    gap(6),
    ...sideBySide(setter, 10, [key, STYLES.note, INDENT, WIDTH - INDENT]),
    gap(16),
  ];
}

export function emptyRows(setter: Typesetter): Row[] {
  return [
    rule(0),
    gap(10),
    ...sideBySide(setter, 15, ["No entries match.", STYLES.fact, 0, WIDTH]),
  ];
}

function changeRows(setter: Typesetter, changes: Item["changes"]): Row[] {
  const cells = (texts: string[], styles: Style[]): Column[] =>
    styles.map((style, index) => [
      texts[index] ?? "",
      style,
      INDENT + PADDING + (index === 0 ? 0 : FIELD_WIDTH + (index - 1) * VALUE_WIDTH),
      (index === 0 ? FIELD_WIDTH : VALUE_WIDTH) - 2 * PADDING,
    ]);
  const titles = cells(["Field", "Before", "After"], Array(3).fill(STYLES.column));
  const header: Row = {
    height: 12,
    cells: sideBySide(setter, 12, ...titles)[0]?.cells,
    fill: { x: INDENT, color: "#f1f3f6" },
  };
  const body = changes.flatMap((change, index) => [
    ...(index > 0 ? [rule(INDENT, "#eceef2")] : []),
    gap(1.5),
    ...sideBySide(setter, 10, ...cells(change, [STYLES.text, STYLES.before, STYLES.after])),
    gap(1.5),
  ]);
  return [gap(4), header, ...body.map((row) => ({ ...row, header }))];
}

export function itemRows(setter: Typesetter, item: Item): Row[] {
  const { time, summary, notes, reason, changes } = item;
  const column = (text: string, style: Style): Column => [text, style, INDENT, WIDTH - INDENT];
  const text = [
    ...sideBySide(setter, 12, column(summary, STYLES.summary)),
    ...notes.flatMap((note) => sideBySide(setter, 10, column(note, STYLES.note))),
  ];
  if (reason) {
    const words: Column = [reason, STYLES.reason, REASON_INDENT, WIDTH - REASON_INDENT];
    text.push(...sideBySide(setter, 10, column("Reason:", STYLES.note), words));
  }
  for (const [index, line] of setter.wrap(time, STYLES.text, INDENT).entries())
    text[index]?.cells?.unshift({ line, style: STYLES.text, x: 0 });
  return [
    rule(0),
    gap(6),
    ...text,
    ...(changes.length > 0 ? changeRows(setter, changes) : []),
    gap(7),
  ];
}

/** Deals rows out to pages. */
export class Pages {
  readonly pages: Row[][] = [[]];
  private y = PAGE.margin;

  add(block: Row[]): void {
    const height = block.reduce((sum, row) => sum + row.height, 0);
    if (this.y + Math.min(height, KEPT_TOGETHER) > PAGE.bottom) this.turn();
    for (const row of block) {
      if (row.cells && this.y + row.height > PAGE.bottom) this.turn(row.header);
      this.put(row);
    }
  }

  private turn(header?: Row): void {
    this.pages.push([]);
    this.y = PAGE.margin;
    if (header) this.put(header);
  }

  private put(row: Row): void {
    this.pages.at(-1)?.push(row);
    this.y += row.height;
  }
}
