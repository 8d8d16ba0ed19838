// Where a rule's notices go.

import { randomUUID } from "node:crypto";
import { z } from "zod";
import { consume } from "../../access/rate-limit";
import { Refusal } from "../../access/refusal";
import { encryptSlackUrl, sendNotice } from "../../audit/alerts/channels";
import { feedPathOf } from "../../audit/alerts/notice";
import type { Filter } from "../../audit/read/filter/filter";
import { decryptCredential, encryptCredential, retire } from "../../audit/streams/credentials";
import { webhook } from "../../audit/streams/destinations/webhook";
import type { Alert } from "../../db/generated/client";
import { runtime } from "../../db/runtime";
import { select, tags } from "../../forms/fields/choices";
import type { Field } from "../../forms/fields/field";
import { email, secret, url } from "../../forms/fields/text";
import type { Reveal } from "../../forms/form";
import type { Values } from "../../forms/resource";
import { checkAddress } from "../stream-settings";

const MAX_RECIPIENTS = 10;
const TESTS = { max: 10, windowMinutes: 1 };

const whenSentBy = (channel: string): Pick<Field, "shownWhen"> => ({
  shownWhen: { field: "channel", isOneOf: [channel] },
});

export const RECEIVER_FIELDS = {
  channel: select(
    "Notify by",
    { none: "Audit log only", slack: "Slack webhook", email: "Email", webhook: "Signed webhook" },
    { hint: "Each firing is an entry in the audit log too." },
  ),
  url: url("URL", {
    ...whenSentBy("webhook"),
    hint: "Messages are signed. A new alert shows its secret once, and Rotate secret shows a new one.",
  }),
  slackUrl: secret("Webhook URL", {
    ...whenSentBy("slack"),
    hint: "An incoming webhook of Slack, or of a service that takes its format. It is kept secret.",
  }),
  recipients: {
    ...tags("Recipients", { ...whenSentBy("email"), hint: `Up to ${MAX_RECIPIENTS} addresses.` }),
    schema: z
      .array(email("An address", { required: true }).schema)
      .max(MAX_RECIPIENTS, `Use at most ${MAX_RECIPIENTS}.`),
  },
};

function checkUrl(field: string, address: unknown): string {
  const parsed = url("The URL", { required: true }).schema.safeParse(address);
  if (!parsed.success) throw Refusal.ofField(field, parsed.error.issues[0]?.message ?? "");
  checkAddress(String(parsed.data), field);
  return String(parsed.data);
}

export function newSigningSecret(address: string, row?: Alert): { data: Values; reveal: Reveal } {
  const value = webhook.newSecret?.() ?? "";
  const earlier = row?.signingSecret && { ...row, url: address, credential: row.signingSecret };
  return {
    data: {
      signingSecret: encryptCredential(runtime().secret, value, address),
      retiredSecrets: earlier ? retire(earlier) : [],
    },
    reveal: { title: "Signing secret", note: "The receiver checks each message with it.", value },
  };
}

/** Checks the receiver that a save leaves, and returns its columns. Those of other channels are emptied. */
export function prepareReceiver(given: Values, row?: Alert): { data: Values; reveal?: Reveal } {
  const { secret: key, options } = runtime();
  const merged = { ...row, ...given };
  const none = { url: null, signingSecret: null, slackUrl: null, recipients: [] };
  switch (merged.channel) {
    case "webhook": {
      const address = checkUrl("url", merged.url);
      if (!row?.url || !row.signingSecret) {
        const { data, reveal } = newSigningSecret(address);
        return { data: { ...none, url: address, ...data }, reveal };
      }
      if (address === row.url) return { data: { slackUrl: null, recipients: [] } };
      // The secret is never sent, so it can go on to a new address.
      const signingSecret = encryptCredential(
        key,
        decryptCredential(key, row.signingSecret, row.url),
        address,
      );
      return { data: { ...none, url: address, signingSecret } };
    }
    case "slack": {
      const isKept = row?.slackUrl && !("slackUrl" in given);
      const slackUrl = isKept
        ? row.slackUrl
        : encryptSlackUrl(key, checkUrl("slackUrl", given.slackUrl));
      return { data: { ...none, slackUrl } };
    }
    case "email":
      if (!options.smtp)
        throw Refusal.ofField(
          "channel",
          "Email is not set up. An operator can set TRAILBOOK_SMTP_URL.",
        );
      if (!merged.recipients?.length) throw Refusal.ofField("recipients", "Add at least one.");
      return { data: { ...none, recipients: merged.recipients } };
    default:
      return { data: none };
  }
}

export async function sendTest(row: Alert): Promise<void> {
  if (!(await consume({ ...TESTS, key: ["alert test", row.organizationId] })))
    throw new Refusal("Too many tests. Wait a minute.", 429);
  const { secret: key, options } = runtime();
  const settings = { secret: key, allowedRanges: options.streamRanges, smtp: options.smtp };
  await sendNotice(settings, row, {
    id: randomUUID(),
    type: "alert.test",
    firedAt: new Date().toISOString(),
    alert: { id: row.id, name: row.name },
    count: 0,
    entries: [],
    url: options.publicUrl + feedPathOf(row.filter as Filter),
  }).catch((error: Error) => {
    throw new Refusal(error.message);
  });
}
