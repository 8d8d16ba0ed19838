import { RadioTower } from "lucide-react";
import { z } from "zod";
import { demandOversight } from "../access/log-access";
import { consume } from "../access/rate-limit";
import { Refusal } from "../access/refusal";
import { countOf } from "../audit/describe/words";
import { readLog } from "../audit/integrity/log-head";
import { encryptCredential } from "../audit/streams/credentials";
import { destinationFault, literalAddress } from "../audit/streams/destination-rule";
import { credentialFault, newSigningSecret } from "../audit/streams/messages";
import { send } from "../audit/streams/send";
import { parseStreamFilter } from "../audit/streams/stream-filter";
import type { Transaction } from "../db/client";
import type { LogStream } from "../db/generated/client";
import { runtime } from "../db/runtime";
import { change, transition } from "../forms/commands";
import { select, status, toggle } from "../forms/fields/choices";
import { filledOrNull } from "../forms/fields/field";
import { endDate, longText, secret, text, url } from "../forms/fields/text";
import { defineResource, type Values } from "../forms/resource";

const TESTS = { max: 20, windowMinutes: 1 };
const shown = { editable: "never" } as const;
const tryNow = (): Values => ({ failures: 0, nextAttemptAt: new Date() });

async function checkFilter(tx: Transaction, line: string | null): Promise<void> {
  const workspaces = line ? await tx.workspace.findMany({ select: { id: true, name: true } }) : [];
  const parsed = parseStreamFilter(line, workspaces);
  if ("fault" in parsed) throw Refusal.ofField("filter", parsed.fault);
}

/** Only what can be told without asking DNS. A name is checked on every delivery, as it can change. */
export function checkAddress(address: string): void {
  const url = new URL(address);
  const { streamRanges } = runtime().options;
  const literal = literalAddress(url);
  const plainText =
    url.protocol === "http:" && streamRanges.length === 0
      ? "The address must start with https://."
      : undefined;
  const fault = literal ? destinationFault(url, [literal], streamRanges) : plainText;
  if (fault) throw Refusal.ofField("url", fault);
}

export function protectCredential(
  { kind, url }: { kind: string; url: string },
  credential: string,
): string {
  const fault = credentialFault(kind, credential);
  if (fault) throw Refusal.ofField("credential", fault);
  return encryptCredential(runtime().secret, credential, url);
}

export async function sendTest(row: LogStream): Promise<void> {
  if (!(await consume({ ...TESTS, key: ["stream test", row.organizationId] })))
    throw new Refusal("Too many tests. Wait a minute.", 429);
  const settings = {
    secret: runtime().secret,
    allowedRanges: runtime().options.streamRanges,
  };
  await send(settings, row, { test: `Sent at ${new Date().toISOString()}` }).catch(
    (error: Error) => {
      throw new Refusal(error.message);
    },
  );
}

export const logStreams = defineResource({
  model: "LogStream",
  path: "log-streams",
  singular: "log stream",
  plural: "Log Streams",
  description: "Send entries to your own systems as they are sealed, in order and at least once.",
  icon: RadioTower,
  section: "Audit trail",
  permissions: "log_streams",
  fields: {
    name: text("Name", { required: true }),
    status: status(["active", "paused"]),
    position: text("Lag", shown),
    deliveredAt: {
      ...text("Last delivery", shown),
      read: (at) => (at ? `${(at as Date).toISOString().slice(0, 19).replace("T", " ")} UTC` : ""),
    },
    lastError: text("Last error", shown),
    kind: select(
      "Receiver",
      { webhook: "Standard Webhooks", splunk: "Splunk HTTP Event Collector" },
      { editable: "when new" },
    ),
    url: url("URL", { required: true }),
    credential: secret("Credential", {
      hint: "Splunk's token, or a signing secret. A new webhook is given one if you leave it empty.",
    }),
    format: select("Format", { json: "Trailbook JSON", ocsf: "OCSF 1.8" }),
    filter: longText("Filter", {
      max: 2000,
      hint: "As in the audit log's search bar, such as module:security. Empty means every entry.",
    }),
    sendsCheckpoints: toggle("Send checkpoints", true, {
      hint: "At most one a minute. A copy outside this server exposes a rewrite of the log.",
    }),
  },
  columns: ["status", "position", "url", "lastError"],
  async present(row) {
    const waiting =
      (await readLog(runtime().pool, row.organizationId)).checkpoint_size - Number(row.position);
    return {
      position: waiting > 0 ? `${countOf(waiting, "entry", "entries")} behind` : "Up to date",
    };
  },
  // A stream reads the whole trail on its maker's behalf.
  guard: async ({ viewer }) => demandOversight(viewer),
  async onCreate(data, viewer, tx) {
    demandOversight(viewer);
    const stream = data as {
      kind: string;
      url: string;
      filter: string | null;
      credential: string | null;
    };
    checkAddress(stream.url);
    await checkFilter(tx, stream.filter);
    const generated =
      stream.kind === "webhook" && !stream.credential ? newSigningSecret() : undefined;
    const { epoch, size } = await readLog(runtime().pool, viewer.actor.organizationId);
    return {
      data: {
        credential: protectCredential(stream, stream.credential ?? generated ?? ""),
        epoch,
        position: size,
      },
      reveal: generated
        ? {
            title: "Signing secret",
            note: "The receiver checks each message with it.",
            value: generated,
          }
        : undefined,
    };
  },
  async onUpdate(data, row, tx) {
    const stream = { ...row, ...(data as Partial<typeof row>) };
    checkAddress(stream.url);
    await checkFilter(tx, stream.filter);
    if ("credential" in data)
      return { ...tryNow(), credential: protectCredential(stream, String(data.credential ?? "")) };
    if (new URL(stream.url).origin === new URL(row.url).origin) return tryNow();
    throw Refusal.ofField(
      "credential",
      "Enter it again for the new address, so that it is not handed to someone else.",
    );
  },
  commands: {
    test: {
      label: "Send a test",
      description: "It sends one test message now, and no entry.",
      run: ({ row }) => sendTest(row),
    },
    pause: transition({
      label: "Pause",
      description: "Entries wait, and follow when it is resumed.",
      from: ["active"],
      to: "paused",
    }),
    resume: {
      label: "Resume",
      description: "It goes on from where it stopped.",
      applies: (row) => row.status === "paused",
      run: (call) => change(call, { action: "resumed" }, { status: "active", ...tryNow() }),
    },
    replay: {
      label: "Replay",
      description: "It sends past entries again, in order.",
      fields: {
        from: {
          ...endDate("From", { hint: "A day in UTC. Empty means from the start." }),
          schema: filledOrNull("From", false, z.iso.date("Enter a date.")),
        },
      },
      async run(call, { from }) {
        const since = from ? Date.parse(String(from)) : -Infinity;
        // An id starts with the time it was made, which spares looking up the entries of older leaves.
        const firstId = Math.max(0, since).toString(16).padStart(12, "0").padEnd(32, "0");
        const [first] = await call.tx.$queryRaw<{ position: bigint }[]>`
          select position from trailbook_audit.leaves
          where organization_id = ${call.row.organizationId} and entry_id >= ${firstId}::uuid and (
            select created_at >= to_timestamp(${String(since / 1000)}::text::float8) from trailbook_audit.entries
            where organization_id = leaves.organization_id and id = entry_id
          )
          order by position limit 1`;
        if (!first) throw Refusal.ofField("from", "No entry has been sealed since that day.");
        // Never forwards, which would skip entries that have not been sent yet.
        const position = first.position < call.row.position ? first.position : call.row.position;
        await change(call, {}, { position, generation: { increment: 1 }, ...tryNow() });
        await call.tx.$recordEvent({
          action: "replayed",
          module: "security.streams",
          resourceType: call.resource.type,
          resourceId: call.row.id,
          resourceName: call.row.name,
          details: { from: String(from ?? "the start") },
        });
      },
    },
  },
});
