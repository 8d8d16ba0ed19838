// What the admins' streams and the customers' have in common.

import { consume } from "../access/rate-limit";
import { Refusal } from "../access/refusal";
import { testBucket } from "../audit/streams/archive/test-bucket";
import { encryptCredential, retire } from "../audit/streams/credentials";
import { destinationFault, literalAddress } from "../audit/streams/destination-rule";
import { isArchive, receiverOf } from "../audit/streams/destinations";
import { send } from "../audit/streams/send";
import type { LogStream, Prisma } from "../db/generated/client";
import { runtime } from "../db/runtime";

const TESTS = { max: 20, windowMinutes: 1 };

type Changes = Prisma.LogStreamUpdateInput;

export function tryNow(): Changes {
  return { failures: 0, nextAttemptAt: new Date() };
}

/** Only what can be told without asking DNS. A name is checked on every delivery, as it can change. */
export function checkAddress(address: string, field = "url"): void {
  const url = new URL(address);
  const { streamRanges } = runtime().options;
  const literal = literalAddress(url);
  const plainText =
    url.protocol === "http:" && streamRanges.length === 0
      ? "The address must start with https://."
      : undefined;
  const fault = literal ? destinationFault(url, [literal], streamRanges) : plainText;
  if (fault) throw Refusal.ofField(field, fault);
}

export function checkReceiver({ kind, url }: { kind: string; url: string }): void {
  checkAddress(url);
  const fault = receiverOf(kind).addressFault?.(new URL(url));
  if (fault) throw Refusal.ofField("url", fault);
}

export function protectCredential(
  { kind, url }: { kind: string; url: string },
  credential: string,
): string {
  const fault = receiverOf(kind).credentialFault(credential);
  if (fault) throw Refusal.ofField("credential", fault);
  return encryptCredential(runtime().secret, credential, url);
}

export function replaceCredential(row: LogStream, given: string, url = row.url): Changes {
  const credential = protectCredential({ kind: row.kind, url }, given);
  if (receiverOf(row.kind).newSecret) return { credential, retiredSecrets: retire(row) };
  // A message that waits to be confirmed under the old token is sent again.
  return { credential, generation: { increment: 1 } };
}

export function rotateSecret(row: LogStream): { secret: string; data: Changes } {
  const secret = receiverOf(row.kind).newSecret?.();
  if (!secret) throw new Refusal("This stream has no signing secret.");
  return { secret, data: replaceCredential(row, secret) };
}

export async function sendTest(row: LogStream): Promise<void> {
  if (!(await consume({ ...TESTS, key: ["stream test", row.organizationId] })))
    throw new Refusal("Too many tests. Wait a minute.", 429);
  const settings = { secret: runtime().secret, allowedRanges: runtime().options.streamRanges };
  const madeAt = new Date().toISOString();
  const content = { test: `Sent at ${madeAt}` };
  const sending = isArchive(row)
    ? testBucket(settings, row, madeAt)
    : send(settings, row, { madeAt, type: "test", content });
  const verdict = await sending.catch((error: Error) => ({ reason: error.message }));
  if ("reason" in verdict) throw new Refusal(verdict.reason);
}
