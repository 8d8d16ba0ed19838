import { Prisma } from "../../db/generated/client";

export type DecimalMark = "." | ",";

const SPELLINGS = {
  ".": /^-?(\d*|[1-9]\d{0,2}([,\s'’]\d{3})+)(\.\d+)?$/,
  ",": /^-?(\d*|[1-9]\d{0,2}([.\s'’]\d{3})+)(,\d+)?$/,
};

const SCIENTIFIC = /^-?\d([.,]\d+)?E[+-]?\d{1,2}$/i;

function marksThatFit(text: string): DecimalMark[] {
  return ([".", ","] as const).filter((mark) => SPELLINGS[mark].test(text));
}

/** The decimal mark that a column's numbers show, if they agree on one. */
export function findDecimalMark(cells: string[]): DecimalMark | undefined {
  const shown = new Set(
    cells.map(marksThatFit).flatMap((marks) => (marks.length === 1 ? marks : [])),
  );
  return shown.size === 1 ? [...shown][0] : undefined;
}

function toPlain(text: string, mark: DecimalMark): string {
  const [whole = "", fraction = ""] = text.split(mark);
  const digits = whole.replace(/\D/g, "").replace(/^0*/, "") || "0";
  const decimals = fraction.replace(/0+$/, "");
  return `${text.startsWith("-") ? "-" : ""}${digits}${decimals && `.${decimals}`}`;
}

/** Every number that `text` could mean, written plainly: two for "1,234" with no mark known. */
export function readingsOf(text: string, columnMark: DecimalMark | undefined): string[] {
  if (SCIENTIFIC.test(text)) return [new Prisma.Decimal(text.replace(",", ".")).toFixed()];
  const marks = /\d/.test(text) ? marksThatFit(text) : [];
  const likely = columnMark && marks.includes(columnMark) ? [columnMark] : marks;
  return [...new Set(likely.map((mark) => toPlain(text, mark)))];
}
