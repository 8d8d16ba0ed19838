import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from "node:crypto";
import { z } from "zod";

const CIPHER = "aes-256-gcm";
const IV_BYTES = 12;
const TAG_BYTES = 16;
const OVERLAP_MS = 24 * 3_600_000;
const MAX_RETIRED = 4;

const retiredSchema = z.array(z.object({ credential: z.string(), until: z.number() }));
type Retired = z.infer<typeof retiredSchema>;

/** As stored, encrypted. */
export interface StoredCredentials {
  url: string;
  credential: string;
  retiredSecrets: unknown;
}

function keyFrom(secret: string): Buffer {
  return Buffer.from(hkdfSync("sha256", secret, "", "trailbook stream credentials", 32));
}

/** Bound to its receiver, so that someone who edits the address in the database is not sent the credential. */
export function encryptCredential(secret: string, credential: string, url: string): string {
  const iv = randomBytes(IV_BYTES);
  const cipher = createCipheriv(CIPHER, keyFrom(secret), iv).setAAD(
    Buffer.from(new URL(url).origin),
  );
  const encrypted = Buffer.concat([cipher.update(credential), cipher.final()]);
  return Buffer.concat([iv, cipher.getAuthTag(), encrypted]).toString("base64");
}

export function decryptCredential(secret: string, stored: string, url: string): string {
  const bytes = Buffer.from(stored, "base64");
  try {
    const decipher = createDecipheriv(CIPHER, keyFrom(secret), bytes.subarray(0, IV_BYTES), {
      authTagLength: TAG_BYTES,
    });
    decipher
      .setAAD(Buffer.from(new URL(url).origin))
      .setAuthTag(bytes.subarray(IV_BYTES, IV_BYTES + TAG_BYTES));
    return Buffer.concat([
      decipher.update(bytes.subarray(IV_BYTES + TAG_BYTES)),
      decipher.final(),
    ]).toString();
  } catch {
    throw new Error(
      "The credential cannot be decrypted: TRAILBOOK_SECRET or the address has changed. Enter it again.",
    );
  }
}

function stillSigning({ retiredSecrets }: StoredCredentials): Retired {
  return retiredSchema.parse(retiredSecrets).filter(({ until }) => until > Date.now());
}

/** The retired secrets once the current one is replaced. It signs on, so the receiver has time to change over. */
export function retire(stored: StoredCredentials): Retired {
  const last = { credential: stored.credential, until: Date.now() + OVERLAP_MS };
  return [last, ...stillSigning(stored)].slice(0, MAX_RETIRED);
}

export function decryptRetired(secret: string, stored: StoredCredentials): string[] {
  return stillSigning(stored).flatMap(({ credential }) => {
    try {
      return [decryptCredential(secret, credential, stored.url)];
    } catch {
      // It was for another receiver, or under another TRAILBOOK_SECRET.
      return [];
    }
  });
}
