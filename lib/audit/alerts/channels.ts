// The ways in which a notice can go out. Each throws if its receiver has not accepted it.

import { createTransport } from "nodemailer";
import { decryptCredential, decryptRetired, encryptCredential } from "../streams/credentials";
import { httpFailure } from "../streams/destinations/destination";
import { webhook } from "../streams/destinations/webhook";
import { post, type Request } from "../streams/post";
import type { SendSettings } from "../streams/send";
import { inWords, type Notice } from "./notice";

const SMTP_TIMEOUT_MS = 10_000;
/** Slack refuses a longer text in one block. */
const MAX_BLOCK_LENGTH = 3000;
/** A credential is bound to an address. Slack's is the address, so it is bound to this. */
const NO_ADDRESS = "https://slack.invalid";

export interface ChannelSettings extends SendSettings {
  smtp?: { url: string; from: string };
}

/** A rule's columns, with its secrets encrypted. */
export interface Receiver {
  channel: string;
  url: string | null;
  signingSecret: string | null;
  retiredSecrets: unknown;
  slackUrl: string | null;
  recipients: string[];
}

export class NotAccepted extends Error {
  constructor(
    message: string,
    readonly retryAfterMs = 0,
  ) {
    super(message);
  }
}

type Channel = (settings: ChannelSettings, receiver: Receiver, notice: Notice) => Promise<void>;

export function encryptSlackUrl(secret: string, url: string): string {
  return encryptCredential(secret, url, NO_ADDRESS);
}

async function deliver({ allowedRanges, stop }: SendSettings, request: Request): Promise<void> {
  const failure = httpFailure(await post(request, allowedRanges, stop));
  if (failure) throw new NotAccepted(failure.reason, failure.retryAfterMs);
}

const toWebhook: Channel = (settings, receiver, { id, type, firedAt, ...data }) => {
  const stored = { ...receiver, url: receiver.url ?? "", credential: receiver.signingSecret ?? "" };
  const target = {
    id,
    url: stored.url,
    credential: decryptCredential(settings.secret, stored.credential, stored.url),
    retired: decryptRetired(settings.secret, stored),
  };
  const body = JSON.stringify({ type, timestamp: firedAt, data: { id, ...data } });
  return deliver(
    settings,
    webhook.request(target, body, { madeAt: firedAt, type: "test", content: {} }),
  );
};

/**
 * For receivers that read only `text`, as markup. A code block stops that, so nothing may close it.
 * Mentions work even there in some, so an invisible joiner follows each @.
 */
function asCode(text: string): string {
  const escaped = text
    .replaceAll("&", "&amp;")
    .replaceAll("<", "&lt;")
    .replaceAll(">", "&gt;")
    .replaceAll("`", "ˋ")
    .replaceAll("@", "@\u2060");
  return `\`\`\`\n${escaped}\n\`\`\``;
}

const toSlack: Channel = (settings, { slackUrl }, notice) => {
  const { title, lines } = inWords(notice);
  const link = `<${notice.url.replaceAll("&", "&amp;")}|Open the entries>`;
  const plain = (text: string): object => ({
    type: "section",
    text: {
      type: "plain_text",
      emoji: false,
      text: text.slice(0, MAX_BLOCK_LENGTH).toWellFormed(),
    },
  });
  const body = {
    text: `${asCode([title, ...lines].join("\n"))}\n${link}`,
    blocks: [
      plain(title),
      plain(lines.join("\n")),
      { type: "section", text: { type: "mrkdwn", verbatim: true, text: link } },
    ],
    unfurl_links: false,
    unfurl_media: false,
  };
  const url = new URL(decryptCredential(settings.secret, slackUrl ?? "", NO_ADDRESS));
  return deliver(settings, { url, headers: {}, body: JSON.stringify(body) });
};

const toEmail: Channel = async ({ smtp }, { recipients }, notice) => {
  if (!smtp) throw new NotAccepted("Email needs TRAILBOOK_SMTP_URL.");
  const { title, lines } = inWords(notice);
  const transport = createTransport({
    url: smtp.url,
    connectionTimeout: SMTP_TIMEOUT_MS,
    greetingTimeout: SMTP_TIMEOUT_MS,
    socketTimeout: SMTP_TIMEOUT_MS,
  });
  await transport
    .sendMail({
      from: { name: "Trailbook", address: smtp.from },
      to: recipients.map((address) => ({ name: "", address })),
      subject: title,
      text: `${lines.join("\n")}\n\nOpen the entries:\n${notice.url}\n`,
      // Mail programs show a message once, however often its id arrives.
      messageId: `<${notice.id}@${smtp.from.split("@").at(-1)}>`,
      date: new Date(notice.firedAt),
      headers: { "Auto-Submitted": "auto-generated" },
    })
    // The mail server's own words may name the operator's hosts or account.
    .catch(({ code, responseCode }: { code?: string; responseCode?: number }) => {
      throw new NotAccepted(`The mail server did not take it (${responseCode ?? code}).`);
    });
};

const CHANNELS: Record<string, Channel> = { webhook: toWebhook, slack: toSlack, email: toEmail };

/** A rule with no channel is only recorded. */
export async function sendNotice(
  settings: ChannelSettings,
  receiver: Receiver,
  notice: Notice,
): Promise<void> {
  await CHANNELS[receiver.channel]?.(settings, receiver, notice);
}
