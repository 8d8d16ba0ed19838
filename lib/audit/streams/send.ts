import { decryptCredential } from "./credentials";
import { toMessage, type Destination, type Payload } from "./messages";
import { post } from "./post";

export interface SendSettings {
  /** The installation's secret, which the streams' credentials are encrypted with. */
  secret: string;
  /** Addresses that may be sent to although they are not public. */
  allowedRanges: string[];
}

/** Sends one message. `stream` is as stored, with its credential encrypted. */
export async function send(
  { secret, allowedRanges }: SendSettings,
  stream: Destination,
  payload: Payload,
  stop?: AbortSignal,
): Promise<void> {
  const credential = decryptCredential(secret, stream.credential, stream.url);
  await post(toMessage({ ...stream, credential }, payload), allowedRanges, stop);
}
