import { randomBytes, scrypt, timingSafeEqual } from "node:crypto";
import { z } from "zod";
import { COST } from "./password-cost";

const KEY_BYTES = 32;
export const MAX_PASSWORD_LENGTH = 1000;

export const passwordSchema = z
  .string()
  .min(12, "Use at least 12 characters.")
  .max(MAX_PASSWORD_LENGTH, `Use at most ${MAX_PASSWORD_LENGTH} characters.`);

function derive(password: string, salt: string, cost: typeof COST): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const options = { ...cost, maxmem: 256 * cost.N * cost.r };
    scrypt(password.normalize("NFKC"), salt, KEY_BYTES, options, (error, key) =>
      error ? reject(error) : resolve(key),
    );
  });
}

export function generatePassword(): string {
  return randomBytes(12).toString("hex");
}

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16).toString("base64url");
  const key = await derive(password, salt, COST);
  return ["scrypt", COST.N, COST.r, COST.p, salt, key.toString("base64url")].join("$");
}

/** Takes as long when there is no hash, so that timing does not tell which accounts exist. */
export async function verifyPassword(password: string, hash: string | null): Promise<boolean> {
  const [scheme, N, r, p, salt, key] = hash?.split("$") ?? [];
  const expected = Buffer.from(key ?? "", "base64url");
  if (scheme !== "scrypt" || !salt || expected.length !== KEY_BYTES) {
    await derive(password, "", COST);
    return false;
  }
  const actual = await derive(password, salt, { N: Number(N), r: Number(r), p: Number(p) });
  return timingSafeEqual(actual, expected);
}
