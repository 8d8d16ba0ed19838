import type { OutgoingHttpHeaders, ServerResponse } from "node:http";

/** An error in the API's form, for what is answered before Next sees it. */
export function sendError(
  response: ServerResponse,
  status: number,
  error: string,
  headers?: OutgoingHttpHeaders,
): void {
  response.writeHead(status, { "Content-Type": "application/json", ...headers });
  response.end(JSON.stringify({ error }));
}
