// Standard Webhooks 1.0.0, with symmetric signatures.

import { createHash, randomBytes } from "node:crypto";
import { Webhook } from "standardwebhooks";
import { httpFailure, type Destination } from "./destination";

const SECRET = /^whsec_((?:[A-Za-z\d+/]{4})*(?:[A-Za-z\d+/]{2}==|[A-Za-z\d+/]{3}=)?)$/;

export const webhook: Destination = {
  label: "Standard Webhooks",
  // What Express, for one, takes by default.
  limits: { entries: 100, bytes: 100_000 },

  newSecret: () => `whsec_${randomBytes(32).toString("base64")}`,

  credentialFault(credential) {
    const bytes = Buffer.byteLength(SECRET.exec(credential)?.[1] ?? "", "base64");
    const isSecret = bytes >= 24 && bytes <= 64;
    return isSecret ? undefined : "A signing secret is whsec_ and then 24 to 64 bytes in base64.";
  },

  encode(message) {
    const type = `audit_logs.${message.type}`;
    if (message.type !== "entries")
      return JSON.stringify({ type, timestamp: message.madeAt, data: message.content });
    // The standard's timestamp is that of the event, not of its delivery.
    const timestamp = message.items.at(-1)?.createdAt;
    const data = { audit_logs: message.items.map(({ value }) => value) };
    return JSON.stringify({ type, timestamp, data });
  },

  request({ id: streamId, url, credential, retired }, body, { madeAt }) {
    // Receivers drop an id that they have seen, so a replay or a changed body must get a new one.
    const hash = createHash("sha256").update(`${streamId} ${madeAt} ${body}`).digest("hex");
    const id = `msg_${hash.slice(0, 32)}`;
    const now = new Date();
    const signatures = [credential, ...retired].map((key) => new Webhook(key).sign(id, now, body));
    const headers = {
      "webhook-id": id,
      "webhook-timestamp": String(Math.floor(+now / 1000)),
      "webhook-signature": signatures.join(" "),
    };
    return { url: new URL(url), headers, body };
  },

  interpret(reply) {
    if (reply.status !== 410) return httpFailure(reply) ?? { outcome: "accepted" };
    return { outcome: "gone", reason: "The receiver answered 410, so it wants no more messages." };
  },
};
