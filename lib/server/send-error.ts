import type { OutgoingHttpHeaders, ServerResponse } from "node:http";

/** Sends a whole error in the API's form, and leaves the response open. */
export function writeError(
  response: ServerResponse,
  status: number,
  error: string,
  headers?: OutgoingHttpHeaders,
): void {
  const body = JSON.stringify({ error });
  response.writeHead(status, {
    "Content-Type": "application/json",
    "Content-Length": Buffer.byteLength(body),
    ...headers,
  });
  // The answer to HEAD has no body, so writing one would not send the headers.
  response.flushHeaders();
  response.write(body);
}

/** An error in the API's form, for what is answered before Next sees it. */
export function sendError(...error: Parameters<typeof writeError>): void {
  const [response] = error;
  writeError(...error);
  response.end();
}
