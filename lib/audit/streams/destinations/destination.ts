// What a kind of receiver must say about itself. Order, retries and splitting are the same for all.

import type { Reply, Request } from "../post";

/** An entry in the stream's format. */
export interface Item {
  createdAt: string;
  value: object;
}

/** The same message always has the same `madeAt`, however often it is tried. */
export type Message = { madeAt: string } & (
  { type: "entries"; items: Item[] } | { type: "checkpoint" | "test"; content: object }
);

export interface Target {
  id: string;
  url: string;
  credential: string;
  /** Signing secrets that were replaced lately. */
  retired: string[];
}

/** What to ask a receiver by, to learn whether it has stored a message. */
export interface Receipt {
  id: number;
  receivedAt: number;
  cookie?: string;
}

export interface Failure {
  /**
   * `failed`: try the same again. `too large`: send less. `refused`: the receiver blames the content.
   * `lost`: it will never be confirmed, so send it again. `gone`: stop.
   */
  outcome: "failed" | "too large" | "refused" | "lost" | "gone";
  reason: string;
  retryAfterMs?: number;
}

export type Verdict = { outcome: "accepted" } | { outcome: "waiting"; receipt: Receipt } | Failure;

/** What the forms need to know of a kind of stream. */
export interface Receiver {
  label: string;
  /** Why an address cannot be this receiver's; undefined if it can. */
  addressFault?(url: URL): string | undefined;
  /** Why a credential cannot be used; undefined if it can. */
  credentialFault(credential: string): string | undefined;
  /** For a receiver whose credential is a signing secret, which can then be rotated. */
  newSecret?(): string;
}

/** A receiver that takes messages. An archive takes files instead. */
export interface Destination extends Receiver {
  /** The most in one message. The bytes are those of the body before any compression. */
  limits: { entries: number; bytes: number };
  /** It would cut a larger entry short and still report success, so none is sent to it whole. */
  truncatesSilently?: boolean;
  encode(message: Message, format: string): string;
  request(target: Target, body: string, message: Message): Request;
  interpret(reply: Reply, target: Target): Verdict;
  /** For a receiver that may answer with a receipt. */
  confirmation?: {
    request(target: Target, receipt: Receipt): Request;
    interpret(reply: Reply, target: Target, receipt: Receipt): Verdict;
  };
}

/** The header is a number of seconds or a date. */
function retryAfterMs(header = ""): number | undefined {
  const wait = /^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return wait > 0 ? wait : undefined;
}

/** What a reply means by HTTP's own rules; undefined for a success. */
export function httpFailure({ status, headers }: Reply): Failure | undefined {
  if (status >= 200 && status < 300) return undefined;
  const isRedirect = status >= 300 && status < 400;
  return {
    outcome: status === 413 ? "too large" : "failed",
    reason: `The receiver answered ${status}${isRedirect ? ", and redirects are not followed" : ""}.`,
    retryAfterMs: retryAfterMs(headers["retry-after"]),
  };
}
