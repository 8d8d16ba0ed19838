/** A set of a segment's ordinals. Cached bitmaps are shared, so never change one in place. */
export type Bitmap = Uint32Array;

export function emptyBitmap(size: number): Bitmap {
  return new Uint32Array(Math.ceil(size / 32));
}

export function addOrdinal(bits: Bitmap, ordinal: number): void {
  bits[ordinal >>> 5] = (bits[ordinal >>> 5] ?? 0) | (1 << (ordinal & 31));
}

/** The ordinals from `start` up to, but not at, `end`. */
export function rangeBitmap(size: number, start: number, end: number): Bitmap {
  const bits = emptyBitmap(size).fill(0xffffffff, Math.ceil(start / 32), end >>> 5);
  for (let ordinal = start; ordinal < end && ordinal % 32 > 0; ordinal++) addOrdinal(bits, ordinal);
  for (let ordinal = Math.max(start, end & ~31); ordinal < end; ordinal++)
    addOrdinal(bits, ordinal);
  return bits;
}

export function intersect(a: Bitmap, b: Bitmap): Bitmap {
  const bits = new Uint32Array(a.length);
  for (let word = 0; word < a.length; word++) bits[word] = (a[word] ?? 0) & (b[word] ?? 0);
  return bits;
}

export function unite(a: Bitmap, b: Bitmap): Bitmap {
  const bits = new Uint32Array(a.length);
  for (let word = 0; word < a.length; word++) bits[word] = (a[word] ?? 0) | (b[word] ?? 0);
  return bits;
}

export function subtract(a: Bitmap, b: Bitmap): Bitmap {
  const bits = new Uint32Array(a.length);
  for (let word = 0; word < a.length; word++) bits[word] = (a[word] ?? 0) & ~(b[word] ?? 0);
  return bits;
}

function popCount(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** How many of its ordinals lie before `end`. */
export function countOrdinals(bits: Bitmap, end = bits.length * 32): number {
  let count = popCount((bits[end >>> 5] ?? 0) & ~(-1 << (end & 31)));
  for (let word = 0; word < end >>> 5; word++) count += popCount((bits[word] ?? 0) | 0);
  return count;
}

export function* ordinalsOf(bits: Bitmap, isDescending = false): Generator<number> {
  for (let step = 0; step < bits.length; step++) {
    const word = isDescending ? bits.length - 1 - step : step;
    for (let rest = (bits[word] ?? 0) | 0; rest !== 0;) {
      const bit = 31 - Math.clz32(isDescending ? rest : rest & -rest);
      yield word * 32 + bit;
      rest ^= 1 << bit;
    }
  }
}

/** Many times quicker than `ordinalsOf` where all are wanted. */
export function allOrdinalsOf(bits: Bitmap): Uint32Array {
  const ordinals = new Uint32Array(countOrdinals(bits));
  for (let word = 0, at = 0; word < bits.length; word++)
    for (let rest = (bits[word] ?? 0) | 0; rest !== 0; rest &= rest - 1)
      ordinals[at++] = word * 32 + 31 - Math.clz32(rest & -rest);
  return ordinals;
}

/** Takes the next `count` items, and leaves the iterator open. */
export function takeFrom<Item>(items: Iterator<Item>, count: number): Item[] {
  const taken: Item[] = [];
  while (taken.length < count) {
    const next = items.next();
    if (next.done) break;
    taken.push(next.value);
  }
  return taken;
}

/** Counts how often each code, from 0 up to `kinds`, occurs among the entries in `bits`. */
export function tallyCodes(bits: Bitmap, codes: ArrayLike<number>, kinds: number): Uint32Array {
  const counts = new Uint32Array(kinds);
  for (let word = 0; word < bits.length; word++) {
    for (let rest = (bits[word] ?? 0) | 0; rest !== 0; rest &= rest - 1) {
      const code = codes[word * 32 + 31 - Math.clz32(rest & -rest)] ?? 0;
      counts[code] = (counts[code] ?? 0) + 1;
    }
  }
  return counts;
}
