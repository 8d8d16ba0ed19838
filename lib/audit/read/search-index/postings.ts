// A posting list holds the ordinals of the entries that have a term. A sparse list is stored as
// varint deltas that end in a zero byte, and a dense one as a zero byte and then a bitmap.
// Lists can be concatenated.

import { addOrdinal, allOrdinalsOf, emptyBitmap, type Bitmap } from "./bitmap";

/** `ordinals` ascend, and there is at least one. */
export function appendPostings(bytes: number[], ordinals: Uint32Array, size: number): void {
  if (ordinals.length * 8 > size + 32) {
    const bits = emptyBitmap(size);
    for (const ordinal of ordinals) addOrdinal(bits, ordinal);
    bytes.push(0);
    for (const word of bits)
      bytes.push(word & 255, (word >>> 8) & 255, (word >>> 16) & 255, word >>> 24);
    return;
  }
  let previous = -1;
  for (const ordinal of ordinals) {
    let delta = ordinal - previous;
    for (; delta > 127; delta >>>= 7) bytes.push((delta & 127) | 128);
    bytes.push(delta);
    previous = ordinal;
  }
  bytes.push(0);
}

/** The ordinals that are in any of the lists. */
export function readPostings(bytes: Buffer, size: number): Bitmap {
  const bits = emptyBitmap(size);
  for (let at = 0; at < bytes.length;) {
    if (bytes[at] === 0) {
      at++;
      for (let word = 0; word < bits.length; word++, at += 4)
        bits[word] = (bits[word] ?? 0) | bytes.readInt32LE(at);
      continue;
    }
    for (let ordinal = -1, shift = 0, byte; (byte = bytes[at++]);) {
      ordinal += (byte & 127) << shift;
      shift = byte > 127 ? shift + 7 : 0;
      if (shift === 0) addOrdinal(bits, ordinal);
    }
  }
  return bits;
}

/** The ordinals of one list. */
export function listOrdinals(bytes: Buffer, size: number): Uint32Array {
  if (bytes[0] === 0) return allOrdinalsOf(readPostings(bytes, size));
  const ordinals: number[] = [];
  for (let at = 0, ordinal = -1, shift = 0, byte; (byte = bytes[at++]);) {
    ordinal += (byte & 127) << shift;
    shift = byte > 127 ? shift + 7 : 0;
    if (shift === 0) ordinals.push(ordinal);
  }
  return new Uint32Array(ordinals);
}

/** Where each of the lists starts, and where the last one ends. */
export function findListStarts(bytes: Buffer, size: number): number[] {
  const starts = [0];
  for (let at = 0; at < bytes.length; starts.push(at)) {
    if (bytes[at] === 0) at += Math.ceil(size / 32) * 4;
    else while (bytes[at]) at++;
    at++;
  }
  return starts;
}
