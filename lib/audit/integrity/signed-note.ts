// c2sp.org/signed-note and c2sp.org/tlog-checkpoint, with Ed25519 keys.

import { createPublicKey, verify } from "node:crypto";
import { HASH_BYTES, type TreeHead } from "./merkle";
import { sha256 } from "./sha256";

const ED25519 = Buffer.of(1);
const KEY_ID_BYTES = 4;
const KEY_BYTES = 32;

export interface VerifierKey {
  name: string;
  publicKey: Buffer;
}

export interface Checkpoint extends TreeHead {
  origin: string;
}

function keyId({ name, publicKey }: VerifierKey): Buffer {
  return sha256(Buffer.from(`${name}\n`), ED25519, publicKey).subarray(0, KEY_ID_BYTES);
}

export function formatVerifierKey(key: VerifierKey): string {
  return `${key.name}+${keyId(key).toString("hex")}+${Buffer.concat([ED25519, key.publicKey]).toString("base64")}`;
}

export function parseVerifierKey(text: string): VerifierKey | undefined {
  const [, name = "", encoded = ""] = /^([^\s+]+)\+[\da-f]{8}\+(\S+)$/.exec(text.trim()) ?? [];
  const key = { name, publicKey: Buffer.from(encoded, "base64").subarray(1) };
  return key.publicKey.length === KEY_BYTES && formatVerifierKey(key) === text.trim()
    ? key
    : undefined;
}

export function isSignedBy(publicKey: Buffer, message: string, signature: Buffer): boolean {
  const key = createPublicKey({
    format: "jwk",
    key: { kty: "OKP", crv: "Ed25519", x: publicKey.toString("base64url") },
  });
  return verify(null, Buffer.from(message), key, signature);
}

/** What a checkpoint's signature covers. */
export function checkpointText({ origin, size, root }: Checkpoint): string {
  return `${origin}\n${size}\n${root.toString("base64")}\n`;
}

/** Whether a note is of this checkpoint and names this key. Its signature is not checked. */
export function isNoteOf(note: string, checkpoint: Checkpoint, publicKey: Buffer): boolean {
  const start = `${checkpointText(checkpoint)}\n— ${checkpoint.origin} `;
  const id = Buffer.from(note.slice(start.length), "base64").subarray(0, KEY_ID_BYTES);
  return note.startsWith(start) && id.equals(keyId({ name: checkpoint.origin, publicKey }));
}

export function formatCheckpoint(
  checkpoint: Checkpoint,
  publicKey: Buffer,
  sign: (text: string) => Buffer,
): string {
  const [{ origin }, text] = [checkpoint, checkpointText(checkpoint)];
  const signature = Buffer.concat([keyId({ name: origin, publicKey }), sign(text)]);
  return `${text}\n— ${origin} ${signature.toString("base64")}\n`;
}

/** The checkpoint in a note, if one of the public keys signed it under the name of its origin. */
export function openCheckpoint(saved: string, publicKeys: Buffer[]): Checkpoint | undefined {
  // An editor or a shell may have added a byte-order mark, or changed the line ends.
  const note = saved.replaceAll("\r\n", "\n").trim();
  const split = note.lastIndexOf("\n\n");
  const text = note.slice(0, split + 1);
  const [origin = "", size = "", encodedRoot = ""] = text.split("\n");
  const root = Buffer.from(encodedRoot, "base64");
  if (split < 0 || !/^(0|[1-9]\d{0,14})$/.test(size) || root.length !== HASH_BYTES)
    return undefined;

  const verdicts = note
    .slice(split + 2)
    .split("\n")
    .flatMap((line) => {
      const [dash, name, encoded = ""] = line.split(" ");
      const signature = Buffer.from(encoded, "base64");
      return publicKeys
        .filter(
          (publicKey) =>
            dash === "—" &&
            name === origin &&
            keyId({ name, publicKey }).equals(signature.subarray(0, KEY_ID_BYTES)),
        )
        .map((publicKey) => isSignedBy(publicKey, text, signature.subarray(KEY_ID_BYTES)));
    });
  return verdicts.length > 0 && verdicts.every(Boolean)
    ? { origin, size: Number(size), root }
    : undefined;
}
