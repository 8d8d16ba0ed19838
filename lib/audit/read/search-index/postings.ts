// The slots that have a term, as stored. Either the steps between them, seven bits to a byte and
// ended by a zero, or a zero and then one bit for every slot. Lists can be laid end to end.

import { addSlot, emptyBitmap, type Bitmap } from "./bitmap";

/** `slots` ascend, and there is at least one. */
export function appendPostings(bytes: number[], slots: Uint32Array, size: number): void {
  if (slots.length * 8 > size + 32) {
    const bits = emptyBitmap(size);
    for (const slot of slots) addSlot(bits, slot);
    bytes.push(0);
    for (const word of bits)
      bytes.push(word & 255, (word >>> 8) & 255, (word >>> 16) & 255, word >>> 24);
    return;
  }
  let previous = -1;
  for (const slot of slots) {
    let step = slot - previous;
    for (; step > 127; step >>>= 7) bytes.push((step & 127) | 128);
    bytes.push(step);
    previous = slot;
  }
  bytes.push(0);
}

/** The slots that are in any of the lists. */
export function readPostings(bytes: Buffer, size: number): Bitmap {
  const bits = emptyBitmap(size);
  for (let at = 0; at < bytes.length;) {
    if (bytes[at] === 0) {
      at++;
      for (let word = 0; word < bits.length; word++, at += 4)
        bits[word] = (bits[word] ?? 0) | bytes.readInt32LE(at);
      continue;
    }
    for (let slot = -1, shift = 0, byte; (byte = bytes[at++]);) {
      slot += (byte & 127) << shift;
      shift = byte > 127 ? shift + 7 : 0;
      if (shift === 0) addSlot(bits, slot);
    }
  }
  return bits;
}
