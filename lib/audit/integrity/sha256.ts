// A leaf takes a dozen short hashes, and allocating memory for each costs more than the hashing.
// So the input is put together in one place, and the digest comes back as a string.

import { hash } from "node:crypto";

const scratch = Buffer.allocUnsafeSlow(64 * 1024);
const scratchMemory = scratch.buffer;
const MAX_BYTES_PER_CHARACTER = 3;

function joined(head: Uint8Array, tail: string): Uint8Array {
  if (head.length + tail.length * MAX_BYTES_PER_CHARACTER > scratch.length)
    return Buffer.concat([head, Buffer.from(tail)]);
  scratch.set(head);
  return new Uint8Array(scratchMemory, 0, head.length + scratch.write(tail, head.length));
}

/** The hash of some bytes and then a text. In `binary`, each character is a byte. */
export function digestOf(head: Uint8Array, tail: string, encoding: "base64" | "binary"): string {
  return hash("sha256", joined(head, tail), encoding);
}

/** The first `length` bytes of a `binary` digest. */
export function digestBytes(digest: string, length = digest.length): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  for (let at = 0; at < length; at++) bytes[at] = digest.charCodeAt(at);
  return bytes;
}

export function sha256(...parts: Uint8Array[]): Buffer {
  return digestBytes(hash("sha256", Buffer.concat(parts), "binary"));
}
