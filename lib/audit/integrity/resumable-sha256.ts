// SHA-256 (FIPS 180-4) whose state can be saved. Node's cannot be, and a check must put down the hash
// of a long erasure between its slices. It hashes nothing secret.

const BLOCK_BYTES = 64;
const STATE_BYTES = 32;

function firstPrimes(count: number): number[] {
  const primes: number[] = [];
  for (let number = 2; primes.length < count; number++)
    if (primes.every((prime) => number % prime !== 0)) primes.push(number);
  return primes;
}

const fractionBits = (root: number): number => Math.floor((root % 1) * 2 ** 32);
const INITIAL = Int32Array.from(firstPrimes(8), (prime) => fractionBits(Math.sqrt(prime)));
const ROUNDS = Int32Array.from(firstPrimes(64), (prime) => fractionBits(Math.cbrt(prime)));

const schedule = new Int32Array(64);
const rotate = (word: number, bits: number): number => (word >>> bits) | (word << (32 - bits));
const at = (words: Int32Array, index: number): number => words[index] as number;

/** Takes the block that starts at `start` into the state. */
function compress(state: Int32Array, bytes: Buffer, start: number): void {
  for (let round = 0; round < 16; round++) schedule[round] = bytes.readInt32BE(start + round * 4);
  for (let round = 16; round < 64; round++) {
    const far = at(schedule, round - 15);
    const near = at(schedule, round - 2);
    schedule[round] =
      at(schedule, round - 16) +
      (rotate(far, 7) ^ rotate(far, 18) ^ (far >>> 3)) +
      at(schedule, round - 7) +
      (rotate(near, 17) ^ rotate(near, 19) ^ (near >>> 10));
  }
  let [a = 0, b = 0, c = 0, d = 0, e = 0, f = 0, g = 0, h = 0] = state;
  for (let round = 0; round < 64; round++) {
    const choice = (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + ((e & f) ^ (~e & g));
    const majority = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
    const mixed = (h + choice + at(ROUNDS, round) + at(schedule, round)) | 0;
    h = g;
    g = f;
    f = e;
    e = (d + mixed) | 0;
    d = c;
    c = b;
    b = a;
    a = (mixed + majority) | 0;
  }
  [a, b, c, d, e, f, g, h].forEach((word, index) => (state[index] = at(state, index) + word));
}

export interface SavedHash {
  state: number[];
  /** In base64: the bytes that do not fill a block yet. */
  rest: string;
  length: number;
}

export class ResumableSha256 {
  private readonly state: Int32Array;
  private rest: Buffer;
  private length: number;

  constructor(saved?: SavedHash) {
    this.state = Int32Array.from(saved?.state ?? INITIAL);
    this.rest = Buffer.from(saved?.rest ?? "", "base64");
    this.length = saved?.length ?? 0;
  }

  update(more: Buffer): void {
    const bytes = Buffer.concat([this.rest, more]);
    let start = 0;
    for (; start + BLOCK_BYTES <= bytes.length; start += BLOCK_BYTES)
      compress(this.state, bytes, start);
    this.rest = bytes.subarray(start);
    this.length += more.length;
  }

  save(): SavedHash {
    return { state: [...this.state], rest: this.rest.toString("base64"), length: this.length };
  }

  /** More can be added afterwards. */
  digest(): Buffer {
    // A one bit, zeros, and the length in bits as eight bytes that end a block.
    const blocks = Math.ceil((this.rest.length + 1 + 8) / BLOCK_BYTES);
    const padding = Buffer.alloc(blocks * BLOCK_BYTES - this.rest.length);
    padding[0] = 0x80;
    padding.writeBigUInt64BE(BigInt(this.length) * 8n, padding.length - 8);
    const padded = new ResumableSha256(this.save());
    padded.update(padding);
    const digest = Buffer.alloc(STATE_BYTES);
    padded.state.forEach((word, index) => digest.writeInt32BE(word, index * 4));
    return digest;
  }
}
