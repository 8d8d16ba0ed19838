// Datadog's log intake, version 2.

import { gzipSync } from "node:zlib";
import { httpFailure, type Destination, type Item } from "./destination";

const INTAKE_PATH = "/api/v2/logs";
const SITE = /(?:^|\.)((?:[a-z]{2}\d\.)?(?:datadoghq\.(?:com|eu)|ddog-gov\.com))$/;
/** Datadog takes a date up to 18 hours old. The rest is a margin for clocks that differ. */
const MAX_AGE_MS = 17 * 3_600_000;

const EXPLANATIONS: Record<number, string> = {
  400: "it could not read the logs",
  401: "it got no API key",
  403: "the API key is not valid for this site",
};

function toLog({ createdAt, value }: Item, type: string): object {
  const { summary, message } = value as { summary?: string; message?: string };
  const isRecent = Date.now() - Date.parse(createdAt) < MAX_AGE_MS;
  return {
    ddsource: "trailbook",
    service: "trailbook",
    ddtags: `trailbook_type:${type}`,
    status: "info",
    // Without a date, an old entry is filed under its arrival and not dropped.
    ...(isRecent && { date: createdAt }),
    message: summary ?? message ?? `Trailbook ${type}`,
    // Nested, or Datadog would read OCSF's `status` and `severity` as its own reserved attributes.
    audit: value,
  };
}

export const datadog: Destination = {
  label: "Datadog",
  // A request may have 5 MB, but a log only 1 MB. Keeping the request within that keeps both.
  limits: { entries: 1000, bytes: 1_000_000 },
  truncatesSilently: true,

  addressFault({ hostname }) {
    const site = SITE.exec(hostname)?.[1];
    if (!site || hostname.includes("intake.")) return undefined;
    return `This site takes logs at https://http-intake.logs.${site}.`;
  },

  credentialFault: (key) =>
    /^[!-~]+$/.test(key) ? undefined : "Enter Datadog's API key, without spaces.",

  encode: (message, format) =>
    JSON.stringify(
      message.type === "entries"
        ? message.items.map((item) => toLog(item, format))
        : [toLog({ createdAt: message.madeAt, value: message.content }, message.type)],
    ),

  request({ url: address, credential }, body) {
    const url = new URL(address);
    if (url.pathname === "/") url.pathname = INTAKE_PATH;
    const headers = { "DD-API-KEY": credential, "Content-Encoding": "gzip" };
    return { url, headers, body: gzipSync(body) };
  },

  interpret(reply) {
    const failure = httpFailure(reply);
    if (!failure && reply.headers["content-type"]?.startsWith("text/html"))
      return { outcome: "failed", reason: "The receiver answered with a web page. Check the URL." };
    const explanation = EXPLANATIONS[reply.status];
    if (!explanation) return failure ?? { outcome: "accepted" };
    const reason = `Datadog answered ${reply.status}: ${explanation}.`;
    return { outcome: reply.status === 400 ? "refused" : "failed", reason };
  },
};
