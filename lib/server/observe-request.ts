import type { IncomingMessage, ServerResponse } from "node:http";
import { log } from "../log/log";
import { requestSeconds } from "./metrics/process-metrics";

const ROUTINE = /^\/(_next\/|icon\.svg$|api\/health$|metrics$)/;
/** An invite's token, and anything else as long as a token or a key. */
const SECRET_SEGMENT = /(?<=\/invite\/)[^/]+|[\w-]{40,}/g;

/** The query is left out, since it holds what people search for. */
function loggablePath(url = ""): string {
  return url.replace(/[?#].*/s, "").replace(SECRET_SEGMENT, "[hidden]");
}

function kindOf({ headers }: IncomingMessage, path: string): string {
  if (ROUTINE.test(path)) return "routine";
  if (path === "/api/audit-logs/export") return "export";
  if (path.startsWith("/api/")) return "api";
  return headers["next-action"] ? "action" : "page";
}

/** Logs and times a request once it has ended. */
export function observeRequest(
  request: IncomingMessage,
  response: ServerResponse,
  id: string,
): void {
  const path = loggablePath(request.url);
  const kind = kindOf(request, path);
  const stopTimer = requestSeconds.startTimer({ kind });
  response.once("close", () => {
    const status = response.headersSent ? response.statusCode : undefined;
    const seconds = stopTimer({ status: status ?? "none" });
    log[kind === "routine" ? "debug" : "info"](
      {
        request_id: id,
        method: request.method,
        path,
        status,
        duration_ms: Math.round(seconds * 1000),
      },
      response.writableFinished ? "Request served" : "Request cut short",
    );
  });
}
