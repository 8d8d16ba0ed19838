// A viewer token is its claims, signed. Nothing is stored, so making one costs no write.

import { createHmac, hkdfSync, timingSafeEqual } from "node:crypto";
import type { Narrowing } from "../../audit/read/filter/tenant-view";
import { runtime } from "../../db/runtime";

export const TOKEN_PREFIX = "tbv_";
export const TOKEN_RIGHTS = ["read", "export", "streams"] as const;

export type TokenRight = (typeof TOKEN_RIGHTS)[number];

export interface Claims extends Narrowing {
  /** Tells apart two tokens that are otherwise alike. */
  id: string;
  keyId: string;
  /** Changes if the key is given a new secret. */
  keyPrefix: string;
  tenant: { id: string; name: string };
  viewer: { id: string; name: string; email?: string };
  can: TokenRight[];
  /** In milliseconds since 1970. */
  expiresAt: number;
}

function withSignature(body: string): string {
  const key = Buffer.from(hkdfSync("sha256", runtime().secret, "", "trailbook viewer tokens", 32));
  return `${body}.${createHmac("sha256", key).update(body).digest("base64url")}`;
}

export function signToken(claims: Claims): string {
  return withSignature(TOKEN_PREFIX + Buffer.from(JSON.stringify(claims)).toString("base64url"));
}

/** Undefined unless this installation signed exactly this text. */
export function readToken(token: string): Claims | undefined {
  const [body = ""] = token.split(".");
  const [given, expected] = [Buffer.from(token), Buffer.from(withSignature(body))];
  if (given.length !== expected.length || !timingSafeEqual(given, expected)) return undefined;
  return JSON.parse(Buffer.from(body.slice(TOKEN_PREFIX.length), "base64url").toString()) as Claims;
}
