import { lookup } from "node:dns";
import http from "node:http";
import https from "node:https";
import type { LookupFunction } from "node:net";
import { destinationFault, literalAddress } from "./destination-rule";

const TIMEOUT_MS = 15_000;

const MAX_REPLY_BYTES = 64_000;

export interface Request {
  url: URL;
  /** Default: POST. */
  method?: "PUT";
  headers: Record<string, string>;
  body: string | Buffer;
  /** Without this the status is enough, and the reply's body is not waited for. */
  readsReply?: boolean;
}

export interface Reply {
  status: number;
  headers: http.IncomingHttpHeaders;
  body: string;
}

/** The receiver closed the connection, as some do to a body that is too large. */
export class HungUp extends Error {}

/** The rule is applied to the very addresses that are then connected to, so a name cannot change in between. */
function guardedLookup(url: URL, allowedRanges: string[]): LookupFunction {
  return (hostname, options, done) =>
    lookup(hostname, { ...options, all: true }, (error, found) => {
      const fault = error
        ? `${hostname} could not be found (${error.code}).`
        : destinationFault(
            url,
            found.map(({ address }) => address),
            allowedRanges,
          );
      if (fault) done(new Error(fault), []);
      else if (options.all) done(null, found);
      else done(null, found[0]?.address ?? "", found[0]?.family);
    });
}

async function readStart(response: http.IncomingMessage): Promise<string> {
  let body = Buffer.alloc(0);
  for await (const chunk of response) {
    body = Buffer.concat([body, chunk]);
    if (body.length >= MAX_REPLY_BYTES) break;
  }
  return body.toString();
}

function explain(error: NodeJS.ErrnoException): Error {
  if (!error.code) return error;
  const message = `The receiver could not be reached (${error.code}).`;
  return ["ECONNRESET", "EPIPE"].includes(error.code) ? new HungUp(message) : new Error(message);
}

/** Resolves with any reply, and follows no redirect. The error says why there was none. */
export function post(
  { url, method, headers, body, readsReply }: Request,
  allowedRanges: string[],
  stop?: AbortSignal,
): Promise<Reply> {
  const literal = literalAddress(url);
  const fault = literal && destinationFault(url, [literal], allowedRanges);
  if (fault) return Promise.reject(new Error(fault));

  return new Promise((resolve, reject) => {
    const options = {
      method: method ?? "POST",
      headers: {
        "Content-Type": "application/json",
        ...headers,
        "Content-Length": Buffer.byteLength(body),
        "User-Agent": "Trailbook",
      },
      lookup: guardedLookup(url, allowedRanges),
      agent: false,
      signal: stop,
    };
    let isAnswered = false;
    const request = (url.protocol === "https:" ? https : http).request(url, options, (response) => {
      isAnswered = true;
      const head = { status: response.statusCode ?? 0, headers: response.headers };
      (readsReply ? readStart(response) : Promise.resolve(""))
        .then(
          (text) => resolve({ ...head, body: text }),
          () => reject(new Error(`The receiver answered ${head.status}, and then broke off.`)),
        )
        .finally(() => response.destroy());
    });
    const timer = setTimeout(
      () =>
        request.destroy(
          new Error(`The receiver did not answer within ${TIMEOUT_MS / 1000} seconds.`),
        ),
      TIMEOUT_MS,
    );
    request.on("close", () => {
      clearTimeout(timer);
      // After a 101, Node reports neither a response nor an error.
      if (!isAnswered) reject(new HungUp("The receiver hung up without an answer."));
    });
    request.on("error", (error) => reject(explain(error)));
    request.end(body);
  });
}
