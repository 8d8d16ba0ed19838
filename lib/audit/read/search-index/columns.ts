// For each facet a segment stores the labels that occur, and the number of every entry's label.

import { type IndexedRow } from "./terms";
import { lowerAscii } from "../filter/stored-forms";

/** NUL, which no text in PostgreSQL can contain. */
export const SEPARATOR = "\0";

type Labeller = (row: IndexedRow, fields: string[]) => string | null;

/** Each mirrors a grouping in ../results/facet-counts.ts. */
const LABELLERS = {
  module: (row) => lowerAscii(row.module),
  resource_type: (row) => lowerAscii(row.resource_type),
  action: (row) => lowerAscii(row.action),
  event: (row) => lowerAscii(`${row.resource_type}.${row.action}`),
  /** The key, the value and the name, if there is one. */
  actor({ user_id: id, user_name: name, user_email: email }) {
    const key = id ?? name;
    return key === null
      ? null
      : key + SEPARATOR + (email ?? key) + (name === null ? "" : SEPARATOR + name);
  },
  actor_type: (row) => row.actor_type,
  workspace_id: (row) => row.workspace_id,
  ip: (row) => row.ip,
  country: (row) => row.country,
  /** Every changed column, joined by the separator. */
  field(_, fields) {
    const columns = fields.map((field) =>
      field.includes(".") ? field.slice(0, field.indexOf(".")) : field,
    );
    return columns.length > 1 ? [...new Set(columns)].join(SEPARATOR) : (columns[0] ?? null);
  },
} satisfies Record<string, Labeller>;

export type Facet = keyof typeof LABELLERS;
export const FACET_NAMES = Object.keys(LABELLERS) as Facet[];

export type Label = [text: string | null, count: number, lastOrdinal: number];

export function labelOf(facet: Facet, row: IndexedRow, fields: string[]): string | null {
  return LABELLERS[facet](row, fields);
}

export class ColumnBuilder {
  private readonly numbers = new Map<string | null, number>();
  private readonly labels: Label[] = [];
  private readonly codes: number[] = [];

  constructor(readonly facet: Facet) {}

  add(row: IndexedRow, fields: string[]): void {
    const text = labelOf(this.facet, row, fields);
    let code = this.numbers.get(text);
    if (code === undefined) {
      code = this.labels.length;
      this.labels.push([text, 0, 0]);
      this.numbers.set(text, code);
    }
    const label = this.labels[code] as Label;
    label[1]++;
    label[2] = this.codes.length;
    this.codes.push(code);
  }

  finish(): StoredColumn {
    return storeColumn(this.labels, this.codes);
  }
}

export interface StoredColumn {
  labels: Buffer;
  codes: Buffer;
}

function storeColumn(labels: Label[], codes: ArrayLike<number>): StoredColumn {
  const width = labels.length <= 2 ** 8 ? 1 : labels.length <= 2 ** 16 ? 2 : 4;
  const bytes = Buffer.alloc(codes.length * width);
  for (let ordinal = 0, at = 0; ordinal < codes.length; ordinal++)
    for (let byte = 0; byte < width; byte++) bytes[at++] = (codes[ordinal] ?? 0) >>> (8 * byte);
  return { labels: Buffer.from(JSON.stringify(labels)), codes: bytes };
}

/** The column with other labels for some ordinals. A label that no entry has any more is gone. */
export function relabel(
  earlier: Label[],
  earlierCodes: ArrayLike<number>,
  changes: Iterable<[ordinal: number, text: string | null]>,
): StoredColumn {
  const numbers = new Map(earlier.map(([text], code) => [text, code]));
  const codes = new Uint32Array(earlierCodes);
  for (const [ordinal, text] of changes) {
    if (!numbers.has(text)) numbers.set(text, numbers.size);
    codes[ordinal] = numbers.get(text) ?? 0;
  }
  const texts = [...numbers.keys()];
  const labels: Label[] = [];
  const renumbered = new Int32Array(texts.length).fill(-1);
  for (let ordinal = 0; ordinal < codes.length; ordinal++) {
    const old = codes[ordinal] ?? 0;
    if (renumbered[old] === -1) renumbered[old] = labels.push([texts[old] ?? null, 0, 0]) - 1;
    const code = renumbered[old] ?? 0;
    const label = labels[code] as Label;
    label[1]++;
    label[2] = ordinal;
    codes[ordinal] = code;
  }
  return storeColumn(labels, codes);
}

export function readCodes(bytes: Buffer, size: number): Uint8Array | Uint16Array | Uint32Array {
  const width = bytes.length / size;
  if (width === 1) return new Uint8Array(bytes);
  const codes = width === 2 ? new Uint16Array(size) : new Uint32Array(size);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let ordinal = 0; ordinal < size; ordinal++)
    codes[ordinal] =
      width === 2 ? view.getUint16(ordinal * 2, true) : view.getUint32(ordinal * 4, true);
  return codes;
}
