// Splunk's HTTP Event Collector, with indexer acknowledgement if the token has it.

import { randomUUID } from "node:crypto";
import { z } from "zod";
import type { Reply, Request } from "../post";
import { httpFailure, type Destination, type Failure, type Target } from "./destination";

const COLLECTOR = "/services/collector";
/** Splunk advises sending again after this long. */
const ACK_WITHIN_MS = 5 * 60_000;
const MAX_REASON_LENGTH = 200;

/** 24 and 25 warn of a filling queue, but the events were taken. */
const SUCCESS_CODES = [0, 24, 25];
/** These blame an event, and not the token or the server. */
const EVENT_CODES = [6, 12, 13, 15];
/** The channel is unknown, or acknowledgement has been turned off. */
const NO_ACK_CODES = [11, 14];

const ackId = z.union([z.int(), z.string().regex(/^\d+$/).transform(Number)]).optional();
const answerSchema = z.object({
  code: z.int().optional(),
  text: z.string().optional(),
  // Collectors spell it both ways.
  ackId,
  ackID: ackId,
  acks: z.record(z.string(), z.boolean()).optional(),
});

function answerIn({ body }: Reply): z.infer<typeof answerSchema> {
  try {
    return answerSchema.parse(JSON.parse(body));
  } catch {
    return {};
  }
}

/** Only a collector's own words are quoted, so that a stream cannot be used to read other servers. */
function failureIn(
  reply: Reply,
  { credential }: Target,
  lostCodes: number[] = [],
): Failure | undefined {
  const { code, text = "" } = answerIn(reply);
  const failure = httpFailure(reply);
  if (code === undefined) {
    if (failure || !reply.headers["content-type"]?.startsWith("text/html")) return failure;
    return {
      outcome: "failed",
      reason: "The receiver answered with a web page. Check the URL's port.",
    };
  }
  if (!failure && SUCCESS_CODES.includes(code)) return undefined;
  const words = text
    .replaceAll(credential, "[token]")
    .replace(/\p{C}+/gu, " ")
    .slice(0, MAX_REASON_LENGTH);
  const reason = `Splunk answered ${reply.status}: ${words.toWellFormed()} (code ${code}).`;
  if (lostCodes.includes(code)) return { outcome: "lost", reason };
  if (reply.status === 400 && EVENT_CODES.includes(code)) return { outcome: "refused", reason };
  return { outcome: "failed", ...failure, reason };
}

/** A token with acknowledgement needs a channel, and one without ignores it. */
function requestOn(channel: string, { url: address, credential }: Target, body: string): Request {
  const url = new URL(address);
  if (url.pathname === "/") url.pathname = `${COLLECTOR}/event`;
  url.searchParams.delete("channel");
  const headers = { Authorization: `Splunk ${credential}`, "X-Splunk-Request-Channel": channel };
  return { url, headers, body, readsReply: true };
}

export const splunk: Destination = {
  label: "Splunk HTTP Event Collector",
  // Splunk Cloud takes a megabyte. Each message may wait for its acknowledgement, so they are large.
  limits: { entries: 1000, bytes: 800_000 },

  credentialFault: (token) =>
    /^[!-~]+$/.test(token) ? undefined : "Enter the collector's token, without spaces.",

  encode(message, format) {
    const [type, items] =
      message.type === "entries"
        ? [format, message.items]
        : [message.type, [{ createdAt: message.madeAt, value: message.content }]];
    const events = items.map(({ createdAt, value }) => ({
      time: Date.parse(createdAt) / 1000,
      sourcetype: `trailbook:${type}`,
      event: value,
      source: "trailbook",
    }));
    return events.map((event) => JSON.stringify(event)).join("\n");
  },

  // Splunk numbers a channel's messages afresh after a restart, so a test on the stream's own channel
  // could be acknowledged in place of entries that were lost.
  request: (target, body, { type }) =>
    requestOn(type === "test" ? randomUUID() : target.id, target, body),

  interpret(reply, target) {
    const failure = failureIn(reply, target);
    const answer = answerIn(reply);
    const id = answer.ackId ?? answer.ackID;
    if (failure || id === undefined) return failure ?? { outcome: "accepted" };
    // Only the indexer that took the message knows of it, and a load balancer finds that one by its cookie.
    const cookie = reply.headers["set-cookie"]?.map((line) => line.split(";")[0]).join("; ");
    return { outcome: "waiting", receipt: { id, receivedAt: Date.now(), cookie } };
  },

  confirmation: {
    request(target, { id, cookie }) {
      const request = requestOn(target.id, target, JSON.stringify({ acks: [id] }));
      const [prefix] = request.url.pathname.includes(COLLECTOR)
        ? request.url.pathname.split(COLLECTOR)
        : [""];
      request.url.pathname = `${prefix}${COLLECTOR}/ack`;
      request.url.searchParams.set("channel", target.id);
      if (cookie) request.headers.Cookie = cookie;
      return request;
    },

    interpret(reply, target, receipt) {
      const failure = failureIn(reply, target, NO_ACK_CODES);
      if (!failure && answerIn(reply).acks?.[receipt.id]) return { outcome: "accepted" };
      if (Date.now() - receipt.receivedAt < ACK_WITHIN_MS)
        return failure ?? { outcome: "waiting", receipt };
      const late = "Splunk did not acknowledge a message within 5 minutes, so it is sent again.";
      return { reason: late, ...failure, outcome: "lost" };
    },
  },
};
