// Writes the few tables of a TrueType font that a PDF needs (ISO 32000, 9.9).

import type { Cluster } from "./shaper";

export const UNITS_PER_EM = 1000;
/** Left, bottom, right and top: room for the widest syllable and the tallest stack of marks. */
export const FONT_BOX = [-1000, -600, 4000, 1400];

function int16s(values: number[]): Buffer {
  return Buffer.from(Int16Array.from(values).buffer).swap16();
}

function int32s(values: number[]): Buffer {
  return Buffer.from(Int32Array.from(values).buffer).swap32();
}

function padded(bytes: Buffer): Buffer {
  return Buffer.concat([bytes], Math.ceil(bytes.length / 4) * 4);
}

/** The glyphs as one entry of the `glyf` table. They are from TrueType fonts, so no curve is cubic. */
export function encodeOutline(glyphs: Cluster["glyphs"]): Buffer {
  const xs: number[] = [];
  const ys: number[] = [];
  const isOnCurve: number[] = [];
  const contourEnds: number[] = [];
  for (const { glyph, x, y, scale } of glyphs) {
    for (const { command, args } of glyph.path.commands) {
      if (command === "closePath") contourEnds.push(xs.length - 1);
      for (let at = 0; at < args.length; at += 2) {
        xs.push(Math.round((x + (args[at] ?? 0) * scale) * UNITS_PER_EM));
        ys.push(Math.round((y + (args[at + 1] ?? 0) * scale) * UNITS_PER_EM));
        isOnCurve.push(Number(at === args.length - 2));
      }
    }
  }
  if (contourEnds.length === 0) return Buffer.alloc(0);
  const box = [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
  const steps = (values: number[]): number[] =>
    values.map((value, index) => value - (values[index - 1] ?? 0));
  const instructionCount = 0;
  return padded(
    Buffer.concat([
      int16s([contourEnds.length, ...box, ...contourEnds, instructionCount]),
      Buffer.from(isOnCurve),
      int16s([...steps(xs), ...steps(ys)]),
    ]),
  );
}

function checksum(table: Buffer): number {
  let sum = 0;
  for (let at = 0; at < table.length; at += 4) sum = (sum + table.readInt32BE(at)) | 0;
  return sum;
}

function tablesOf(glyphs: { outline: Buffer; width: number }[]): Record<string, Buffer> {
  const [, bottom = 0, right = 0, top = 0] = FONT_BOX;
  const zeros = (count: number): number[] => Array<number>(count).fill(0);
  const version = [1, 0];
  const magicNumber = [0x5f0f, 0x3cf5];
  const [smallestSize, leftToRight, longOffsets] = [8, 2, 1];
  const [maxPoints, maxContours, maxZones] = [8000, 800, 1];
  let offset = 0;
  const leftEdge = (outline: Buffer): number => (outline.length > 0 ? outline.readInt16BE(2) : 0);
  // In the order of their names, as the format requires.
  return {
    glyf: Buffer.concat(glyphs.map(({ outline }) => outline)),
    head: int16s(
      [version, zeros(4), magicNumber, 0, UNITS_PER_EM, zeros(8), FONT_BOX]
        .concat([0, smallestSize, leftToRight, longOffsets, 0])
        .flat(),
    ),
    hhea: int16s([version, top, bottom, 0, right, 0, 0, right, 1, zeros(7), glyphs.length].flat()),
    hmtx: int16s(glyphs.flatMap(({ outline, width }) => [width, leftEdge(outline)])),
    loca: int32s([0, ...glyphs.map(({ outline }) => (offset += outline.length))]),
    maxp: int16s([version, glyphs.length, maxPoints, maxContours, 0, 0, maxZones, zeros(8)].flat()),
  };
}

export function encodeFont(glyphs: { outline: Buffer; width: number }[]): Buffer {
  const tables = Object.entries(tablesOf(glyphs));
  // The version, the number of tables, and three hints for a binary search among six.
  const header = int16s([1, 0, tables.length, 64, 2, 32]);
  let offset = header.length + 16 * tables.length;
  const bodies: Buffer[] = [];
  const directory = tables.flatMap(([name, table]) => {
    const body = padded(table);
    const record = [Buffer.from(name), int32s([checksum(body), offset, table.length])];
    bodies.push(body);
    offset += body.length;
    return record;
  });
  return Buffer.concat([header, ...directory, ...bodies]);
}
