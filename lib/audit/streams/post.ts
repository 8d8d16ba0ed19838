import { lookup } from "node:dns";
import http from "node:http";
import https from "node:https";
import type { LookupFunction } from "node:net";
import { destinationFault, literalAddress } from "./destination-rule";

const TIMEOUT_MS = 15_000;

export interface Message {
  url: URL;
  headers: Record<string, string>;
  body: string;
}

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

/** Resolves if the receiver answers 2xx. The error says why not, and never quotes the answer's body. */
export function post(
  { url, headers, body }: Message,
  allowedRanges: string[],
  stop?: AbortSignal,
): Promise<void> {
  const literal = literalAddress(url);
  const fault = literal && destinationFault(url, [literal], allowedRanges);
  if (fault) return Promise.reject(new Error(fault));

  return new Promise((resolve, reject) => {
    const options = {
      method: "POST",
      headers: {
        ...headers,
        "Content-Type": "application/json",
        "Content-Length": Buffer.byteLength(body),
        "User-Agent": "Trailbook",
      },
      lookup: guardedLookup(url, allowedRanges),
      agent: false,
      signal: stop,
    };
    const request = (url.protocol === "https:" ? https : http).request(url, options, (response) => {
      const status = response.statusCode ?? 0;
      response.destroy();
      if (status >= 200 && status < 300) resolve();
      else
        reject(
          new Error(
            `The receiver answered ${status}${status >= 300 && status < 400 ? ", and redirects are not followed" : ""}.`,
          ),
        );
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
      reject(new Error("The receiver hung up without an answer."));
    });
    request.on("error", (error: NodeJS.ErrnoException) =>
      reject(error.code ? new Error(`The receiver could not be reached (${error.code}).`) : error),
    );
    request.end(body);
  });
}
