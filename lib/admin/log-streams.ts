import { RadioTower } from "lucide-react";
import { z } from "zod";
import { demandOversight } from "../access/log-access";
import { Refusal } from "../access/refusal";
import { demandOwnIdentity, type Viewer } from "../access/viewer";
import { countOf } from "../audit/describe/words";
import { readLog } from "../audit/integrity/log-head";
import { isArchive, RECEIVERS, receiverOf } from "../audit/streams/destinations";
import { parseStreamFilter } from "../audit/streams/stream-filter";
import type { Transaction } from "../db/client";
import { runtime } from "../db/runtime";
import { change } from "../forms/commands";
import { select, status, toggle } from "../forms/fields/choices";
import { filledOrNull } from "../forms/fields/field";
import { reference } from "../forms/fields/relations";
import { endDate, longText, secret, text, url } from "../forms/fields/text";
import type { Reveal } from "../forms/form";
import { defineResource } from "../forms/resource";
import { BUCKET_FIELDS, checkBucket } from "./bucket-settings";
import {
  checkReceiver,
  protectCredential,
  replaceCredential,
  rotateSecret,
  sendTest,
  tryNow,
} from "./stream-settings";

const shown = { editable: "never" } as const;
const KINDS = Object.entries(RECEIVERS).map(([kind, { label }]) => [kind, label]);
const forMessages = {
  shownWhen: {
    field: "kind",
    isOneOf: Object.keys(RECEIVERS).filter((kind) => !isArchive({ kind })),
  },
};

/** A stream reads the whole trail on its owner's behalf, and goes on after an impersonation ends. */
function demandOwnership(viewer: Viewer): void {
  demandOversight(viewer);
  demandOwnIdentity(viewer);
}

function revealSecret(value: string): Reveal {
  return { title: "Signing secret", note: "The receiver checks each message with it.", value };
}

async function checkFilter(tx: Transaction, line: string | null): Promise<void> {
  const workspaces = line ? await tx.workspace.findMany({ select: { id: true, name: true } }) : [];
  const parsed = parseStreamFilter(line, workspaces);
  if ("fault" in parsed) throw Refusal.ofField("filter", parsed.fault);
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
    lastShortenedId: text("Last shortened entry", {
      ...shown,
      ...forMessages,
      hint: "An entry that is too large for the receiver is sent without its values.",
    }),
    ownerId: reference("Owner", "User", {
      ...shown,
      hint: "The stream is paused if they can no longer manage streams or read the whole trail.",
    }),
    kind: select("Receiver", Object.fromEntries(KINDS) as Record<string, string>, {
      editable: "when new",
    }),
    url: url("URL", {
      required: true,
      hint: "For Datadog, your site's intake, such as https://http-intake.logs.datadoghq.eu. For S3, the bucket and any prefix, such as https://bucket.s3.eu-west-1.amazonaws.com/audit.",
    }),
    region: BUCKET_FIELDS.region,
    accessKeyId: BUCKET_FIELDS.accessKeyId,
    credential: secret("Credential", {
      hint: "Splunk's token, Datadog's API key, S3's secret access key, or a signing secret. A new webhook is given one if you leave it empty.",
    }),
    lockMode: BUCKET_FIELDS.lockMode,
    lockDays: BUCKET_FIELDS.lockDays,
    format: select("Format", { json: "Trailbook JSON", ocsf: "OCSF 1.8" }, forMessages),
    filter: longText("Filter", {
      max: 2000,
      hint: "As in the audit log's search bar, such as module:security. Empty means every entry.",
    }),
    sendsCheckpoints: toggle("Send checkpoints", true, {
      ...forMessages,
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
  guard: async ({ viewer }) => demandOwnership(viewer),
  async onCreate(data, viewer, tx) {
    demandOwnership(viewer);
    const stream = data as {
      kind: string;
      url: string;
      filter: string | null;
      credential: string | null;
    };
    checkReceiver(stream);
    await checkFilter(tx, stream.filter);
    const generated = stream.credential ? undefined : receiverOf(stream.kind).newSecret?.();
    const { epoch, size } = await readLog(runtime().pool, viewer.actor.organizationId);
    return {
      data: {
        ...checkBucket(stream),
        credential: protectCredential(stream, stream.credential ?? generated ?? ""),
        epoch,
        position: size,
        ownerId: viewer.userId,
      },
      reveal: generated ? revealSecret(generated) : undefined,
    };
  },
  async onUpdate(data, row, tx, viewer) {
    const stream = { ...row, ...(data as Partial<typeof row>) };
    checkReceiver(stream);
    await checkFilter(tx, stream.filter);
    const isMoved = stream.url !== row.url;
    const isNewMessage = isMoved || stream.filter !== row.filter || stream.format !== row.format;
    const changes = {
      ...checkBucket(stream),
      ...tryNow(),
      ...(isNewMessage && { generation: { increment: 1 }, maxBytes: null }),
      // Whoever chooses where the entries go answers for them.
      ...(isMoved && row.ownerId && { ownerId: viewer.userId }),
    };
    if ("credential" in data)
      return { ...changes, ...replaceCredential(row, String(data.credential ?? ""), stream.url) };
    if (new URL(stream.url).origin === new URL(row.url).origin) return changes;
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
    pause: {
      label: "Pause",
      description: "Entries wait, and follow when it is resumed.",
      applies: (row) => row.status === "active",
      run: (call) => change(call, { action: "paused" }, { status: "paused", lastError: null }),
    },
    resume: {
      label: "Resume",
      description: "It goes on from where it stopped.",
      applies: (row) => row.status === "paused" && (row.isCustomers || row.ownerId !== null),
      run: (call) =>
        change(call, { action: "resumed" }, { status: "active", lastError: null, ...tryNow() }),
    },
    takeOver: {
      label: "Take over",
      description:
        "It runs on your behalf, from where it stopped. Check first that its URL is one that you trust.",
      applies: (row, viewer) => !row.isCustomers && row.ownerId !== viewer.userId,
      run: (call) =>
        change(
          call,
          { action: "reassigned" },
          {
            ownerId: call.viewer.userId,
            generation: { increment: 1 },
            ...(!call.row.ownerId && { status: "active", lastError: null, ...tryNow() }),
          },
        ),
    },
    rotate: {
      label: "Rotate secret",
      description:
        "It gets a new signing secret. For 24 hours, the old one signs each message too.",
      applies: (row) => receiverOf(row.kind).newSecret !== undefined,
      async run(call) {
        const { secret, data } = rotateSecret(call.row);
        await change(call, {}, data);
        return { reveal: revealSecret(secret) };
      },
    },
    replay: {
      label: "Replay",
      description:
        "It sends past entries again, in order. An archive gets only the files that it lacks.",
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
            where organization_id = ${call.row.organizationId} and id = entry_id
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
