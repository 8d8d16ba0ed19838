import { decryptCredential, decryptRetired, type StoredCredentials } from "./credentials";
import { destinationOf } from "./destinations";
import type { Message, Receipt, Target, Verdict } from "./destinations/destination";
import { HungUp, post } from "./post";

export interface SendSettings {
  /** The installation's secret, which the streams' credentials are encrypted with. */
  secret: string;
  /** Addresses that may be sent to although they are not public. */
  allowedRanges: string[];
  stop?: AbortSignal;
}

export interface StoredTarget extends StoredCredentials {
  id: string;
  kind: string;
  format: string;
}

function decrypt(secret: string, stored: StoredTarget): Target {
  const { id, url } = stored;
  const credential = decryptCredential(secret, stored.credential, url);
  return { id, url, credential, retired: decryptRetired(secret, stored) };
}

/** Sends one message, and says what the reply means. It throws if there is no reply. */
export async function send(
  { secret, allowedRanges, stop }: SendSettings,
  stored: StoredTarget,
  message: Message,
): Promise<Verdict> {
  const destination = destinationOf(stored.kind);
  const target = decrypt(secret, stored);
  const body = destination.encode(message, stored.format);
  const isOverLimit = Buffer.byteLength(body) > destination.limits.bytes;
  if (isOverLimit && destination.truncatesSilently)
    return { outcome: "too large", reason: `An entry is too large for ${destination.label}.` };
  try {
    const reply = await post(destination.request(target, body, message), allowedRanges, stop);
    return destination.interpret(reply, target);
  } catch (error) {
    if (error instanceof HungUp && isOverLimit)
      return { outcome: "refused", reason: error.message };
    throw error;
  }
}

/** Asks whether the message that the receiver gave this receipt for is stored. */
export async function confirm(
  { secret, allowedRanges, stop }: SendSettings,
  stored: StoredTarget,
  receipt: Receipt,
): Promise<Verdict> {
  const { confirmation, label } = destinationOf(stored.kind);
  if (!confirmation) throw new Error(`${label} gives no receipts.`);
  const target = decrypt(secret, stored);
  const reply = await post(confirmation.request(target, receipt), allowedRanges, stop);
  return confirmation.interpret(reply, target, receipt);
}
