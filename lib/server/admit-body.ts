import type { OutgoingHttpHeaders, ServerResponse } from "node:http";
import { DEFAULT_BODY_BYTES } from "./body-limit";
import { writeError } from "./send-error";

/** How long a refused client may go on sending before the connection is cut. */
export const LINGER_MS = 5000;
/** For all the large chunked bodies that are arriving at one time. Their senders are not yet known. */
export const MAX_HELD_BYTES = 100_000_000;

let heldBytes = 0;

/**
 * Answers at once, but closes only when the client has finished or its time is up. Closing a socket
 * with unread data resets it, and the client could lose the answer.
 */
function refuse(
  response: ServerResponse,
  status: number,
  error: string,
  headers?: OutgoingHttpHeaders,
): void {
  const { req: request } = response;
  const { socket } = request;
  writeError(response, status, error, { ...headers, Connection: "close" });
  const timer = setTimeout(() => socket.destroy(), LINGER_MS).unref();
  response.once("close", () => clearTimeout(timer));
  request.once("end", () => response.end()).resume();
}

function refuseSize(response: ServerResponse, limit: number): void {
  const hint =
    limit === DEFAULT_BODY_BYTES ? " The routes that take more need an API key or a sign-in." : "";
  refuse(response, 413, `The body is larger than ${limit.toLocaleString("en-US")} bytes.${hint}`);
}

/**
 * Collects a body of unstated length before any route sees the request, so that none can answer or
 * act on a part of one. It takes the bytes where Node's parser pushes them: to read them from the
 * stream would mark it as used, and Next could then make no Request of it.
 */
function holdChunks(response: ServerResponse, limit: number, admit: () => void): void {
  const { req: request } = response;
  const { push } = request;
  // One buffer, since a list of one-byte chunks would take a hundred times their size.
  let body = Buffer.alloc(0);
  let size = 0;

  function release(): void {
    heldBytes -= size;
    size = 0;
    body = Buffer.alloc(0);
    request.push = push;
  }

  function append(chunk: Buffer): void {
    const needed = size + chunk.length;
    if (needed > body.length) body = Buffer.concat([body], Math.min(needed * 2, limit));
    chunk.copy(body, size);
    size = needed;
    heldBytes += chunk.length;
  }

  request.once("close", release);
  request.push = (chunk: Buffer | null): boolean => {
    if (!chunk) {
      const whole = body.subarray(0, size);
      release();
      request.push(whole);
      request.push(null);
      admit();
    } else if (size + chunk.length > limit) {
      release();
      refuseSize(response, limit);
    } else if (size + chunk.length > DEFAULT_BODY_BYTES && heldBytes >= MAX_HELD_BYTES) {
      release();
      const error = "Too many large bodies are arriving. Try again, or send a Content-Length.";
      refuse(response, 503, error, { "Retry-After": "5" });
    } else append(chunk);
    return true;
  };
}

interface Admission {
  limit: number;
  /** The client sent `Expect: 100-continue`, and waits to be asked for the body. */
  awaitsContinue: boolean;
}

/**
 * Calls `admit` if the request's body is within the limit, and otherwise answers 413. The bytes count
 * as they were sent: nothing here or in Next decompresses a body.
 */
export function admitBody(
  response: ServerResponse,
  { limit, awaitsContinue }: Admission,
  admit: () => void,
): void {
  const { headers } = response.req;
  if (Number(headers["content-length"]) > limit) return refuseSize(response, limit);
  if (awaitsContinue) response.writeContinue();
  // Node's parser holds a client to the length that it declared, and refuses both headers together.
  if (headers["transfer-encoding"] === undefined) admit();
  else holdChunks(response, limit, admit);
}
