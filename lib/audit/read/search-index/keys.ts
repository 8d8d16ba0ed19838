// A segment has each ordinal's time and id, in blocks that are small enough to be stored in their row.
// An id nearly always begins with its entry's time. A block of such entries holds only their ids and
// then one byte, which makes its length odd. Any other holds each time as a double before its id.

import { sql } from "../../shared/sql";

export const KEYS_PER_BLOCK = 64;
const TIME_BYTES = 8;
const ID_BYTES = 16;
const MILLISECOND_BYTES = 6;
export const KEY_BYTES = TIME_BYTES + ID_BYTES;

/** The `place`th key of the block in `data`. A time that only the id has is NaN. */
export const KEY_IN_BLOCK = sql`case when length(data) % 2 = 1
  then '\\xffffffffffffffff'::bytea || substring(data from place * ${ID_BYTES}::int + 1 for ${ID_BYTES}::int)
  else substring(data from place * ${KEY_BYTES}::int + 1 for ${KEY_BYTES}::int) end`;

export interface Key {
  time: number;
  /** Without dashes. */
  id: string;
}

export function writeBlock(keys: Key[]): Buffer {
  const isShort = keys.every(
    ({ time, id }) => time === parseInt(id.slice(0, MILLISECOND_BYTES * 2), 16),
  );
  if (isShort) return Buffer.from(`${keys.map(({ id }) => id).join("")}00`, "hex");
  const block = Buffer.alloc(keys.length * KEY_BYTES);
  keys.forEach(({ time, id }, place) => {
    block.writeDoubleLE(time, place * KEY_BYTES);
    block.write(id, place * KEY_BYTES + TIME_BYTES, "hex");
  });
  return block;
}

export function timesInBlock(block: Buffer): Float64Array {
  const isShort = block.length % 2 === 1;
  return Float64Array.from(
    { length: Math.floor(block.length / (isShort ? ID_BYTES : KEY_BYTES)) },
    (_, place) =>
      isShort
        ? block.readUIntBE(place * ID_BYTES, MILLISECOND_BYTES)
        : block.readDoubleLE(place * KEY_BYTES),
  );
}

/** Takes what `KEY_IN_BLOCK` gave for any number of keys. */
export function readKey(keys: Buffer, index: number): Key {
  const start = index * KEY_BYTES + TIME_BYTES;
  const time = keys.readDoubleLE(index * KEY_BYTES);
  return {
    time: Number.isNaN(time) ? keys.readUIntBE(start, MILLISECOND_BYTES) : time,
    id: keys.toString("hex", start, start + ID_BYTES),
  };
}
