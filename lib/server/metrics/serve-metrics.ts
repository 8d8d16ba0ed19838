import { hash, timingSafeEqual } from "node:crypto";
import type { IncomingMessage, RequestListener } from "node:http";
import type { Pool } from "pg";
import { collectDefaultMetrics, Registry } from "prom-client";
import { sendError } from "../send-error";
import { processMetrics } from "./process-metrics";
import { trailMetrics } from "./trail-metrics";

function presents({ headers }: IncomingMessage, token: string): boolean {
  const [, given = ""] = /^Bearer\s+(.*)/i.exec(headers.authorization ?? "") ?? [];
  return timingSafeEqual(hash("sha256", given, "buffer"), hash("sha256", token, "buffer"));
}

/** Answers `/metrics`. The figures span all organizations, so no user's key or cookie opens them. */
export function serveMetrics(owner: Pool, token: string | undefined): RequestListener {
  if (!token)
    return (_, response) =>
      sendError(response, 404, "Set TRAILBOOK_METRICS_TOKEN to have metrics.");
  collectDefaultMetrics({ register: processMetrics });
  return async (request, response) => {
    if (!presents(request, token)) {
      const challenge = { "WWW-Authenticate": "Bearer" };
      return sendError(
        response,
        401,
        "Send the metrics token as `Authorization: Bearer TOKEN`.",
        challenge,
      );
    }
    const text = await Registry.merge([await trailMetrics(owner), processMetrics]).metrics();
    response.writeHead(200, {
      "Content-Type": processMetrics.contentType,
      "Cache-Control": "no-store",
    });
    response.end(text);
  };
}
