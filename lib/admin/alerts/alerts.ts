import { BellRing } from "lucide-react";
import { overseesTenants, overseesTrail } from "../../access/log-access";
import { Refusal } from "../../access/refusal";
import { demandOwnIdentity, type Viewer } from "../../access/viewer";
import { feedPathOf } from "../../audit/alerts/notice";
import { skipUnwatched } from "../../audit/alerts/positions";
import type { CountedBy } from "../../audit/alerts/threshold";
import type { Filter } from "../../audit/read/filter/filter";
import type { Transaction } from "../../db/client";
import type { Alert } from "../../db/generated/client";
import { runtime } from "../../db/runtime";
import { change, reasonField, reasonIn } from "../../forms/commands";
import { select, status } from "../../forms/fields/choices";
import { reference } from "../../forms/fields/relations";
import { integer, longText, text } from "../../forms/fields/text";
import { defineResource, type Values } from "../../forms/resource";
import { previewRule } from "./preview-rule";
import { readSearch } from "./read-search";
import { READY_MADE } from "./ready-made";
import { newSigningSecret, prepareReceiver, RECEIVER_FIELDS, sendTest } from "./receiver";

const MAX_RULES = 200;
const HOUR_MS = 3_600_000;
const CONDITION_FIELDS = ["search", "threshold", "windowMinutes", "countedBy"] as const;

const COUNTED_BY: Record<CountedBy, string> = {
  all: "All together",
  actor: "For each actor",
  record: "For each record",
  address: "For each IP address",
  tenant: "For each tenant",
};

const shown = { editable: "never" } as const;
const timeText = (at: unknown): string =>
  at instanceof Date ? `${at.toISOString().slice(0, 16).replace("T", " ")} UTC` : "";

function isSilenced({ silencedAt, silencedUntil }: Alert): boolean {
  return silencedAt !== null && Number(silencedUntil ?? Infinity) > Date.now();
}

/** Besides its owner, only someone who may read all that it can may change or silence a rule. */
function mayManage({ ownerId, watched }: Alert, viewer: Viewer): boolean {
  if (ownerId === viewer.userId || overseesTenants(viewer)) return true;
  const isTheirs = (id: string): boolean => viewer.organizations.some((own) => own.id === id);
  return overseesTrail(viewer) && watched.every(isTheirs);
}

const NOT_THEIRS = "Only its owner can change this alert, or someone who reads all that it does.";

/** The columns that follow from a search. A rule goes on after an impersonation ends, so that is refused. */
async function watching(viewer: Viewer, search: string | null): Promise<Values> {
  demandOwnIdentity(viewer);
  const { filter, watched } = await readSearch(viewer, search);
  await skipUnwatched(runtime().pool, watched);
  return { filter, watched };
}

async function ownedBy(viewer: Viewer, search: string | null): Promise<Values> {
  const owned = { ownerId: viewer.userId, status: "active", lastError: null };
  return { ...owned, ...(await watching(viewer, search)) };
}

function sendWaitingNow(tx: Transaction, { id }: Alert): PromiseLike<unknown> {
  return tx.$executeRaw`
    update trailbook.alert_notices set next_attempt_at = ${new Date()} where alert_id = ${id}::uuid and failures > 0`;
}

export const alerts = defineResource({
  model: "Alert",
  path: "alerts",
  singular: "alert",
  plural: "Alerts",
  description: "Be told when new entries match a search.",
  icon: BellRing,
  section: "Settings",
  permissions: "alerts",
  fields: {
    name: text("Name", { required: true }),
    status: status(["active", "silenced", "paused"]),
    silencedUntil: {
      ...text("Silenced until", {
        ...shown,
        shownWhen: { field: "status", isOneOf: ["silenced"] },
      }),
      read: (until) => timeText(until) || "It is resumed",
    },
    firedAt: { ...text("Last fired", shown), read: timeText },
    lastError: text("Last error", shown),
    ownerId: reference("Owner", "User", {
      ...shown,
      hint: "It sees only what they may see.",
    }),
    search: longText("Search", {
      max: 2000,
      hint: "As in the audit log's search bar, such as action:deleted. Empty means every entry.",
    }),
    threshold: integer("Threshold", 1, { min: 1, max: 1000, hint: "How many entries must match." }),
    windowMinutes: integer("Window", 5, {
      min: 1,
      max: 1440,
      hint: "The minutes within which they must.",
    }),
    countedBy: select("Counted", COUNTED_BY, {
      hint: "Entries that follow closely join the same notice.",
    }),
    ...RECEIVER_FIELDS,
  },
  columns: ["status", "channel", "firedAt", "lastError"],
  prefilled: ["name", ...CONDITION_FIELDS],
  templates: (viewer) =>
    READY_MADE.map(({ name, description, search, threshold, windowMinutes, countedBy }) => ({
      name,
      description,
      values: {
        search: overseesTenants(viewer) ? `org:all ${search}` : search,
        threshold: String(threshold),
        windowMinutes: String(windowMinutes),
        countedBy,
      },
    })),
  preview: { fields: [...CONDITION_FIELDS], run: previewRule },
  recordLinks: (_, row) => [
    {
      label: "Matching entries",
      href: feedPathOf(row.filter as Filter),
      permission: "audit_logs:read",
    },
  ],
  present: async (row) =>
    row.status === "active" && isSilenced(row) ? { status: "silenced" } : {},
  lockedBecause: (row, viewer) => (mayManage(row, viewer) ? undefined : NOT_THEIRS),
  async guard({ viewer, row }) {
    if (!mayManage(row, viewer)) throw new Refusal(NOT_THEIRS, 403);
  },
  async onCreate(given, viewer, tx) {
    if ((await tx.alert.count()) >= MAX_RULES)
      throw new Refusal(`An organization can have ${MAX_RULES} alerts. Delete one first.`);
    const { data, reveal } = prepareReceiver(given);
    return { data: { ...data, ...(await ownedBy(viewer, given.search as string | null)) }, reveal };
  },
  async onUpdate(given, row, tx, viewer) {
    demandOwnIdentity(viewer);
    const { data } = prepareReceiver(given, row);
    if (CONDITION_FIELDS.some((name) => name in given))
      await tx.$executeRaw`delete from trailbook.alert_tallies where alert_id = ${row.id}::uuid`;
    await sendWaitingNow(tx, row);
    return {
      ...data,
      ...("search" in given && (await watching(viewer, given.search as string | null))),
    };
  },
  commands: {
    test: {
      label: "Send a test",
      description: "It sends one test message now, and no entry.",
      applies: (row, viewer) => row.channel !== "none" && mayManage(row, viewer),
      run: ({ row }) => sendTest(row),
    },
    silence: {
      label: "Silence",
      description: "It ignores the entries that are written meanwhile.",
      applies: (row, viewer) =>
        row.status === "active" && !isSilenced(row) && mayManage(row, viewer),
      fields: {
        hours: select("For", {
          1: "An hour",
          24: "A day",
          168: "A week",
          open: "Until it is resumed",
        }),
        ...reasonField(false),
      },
      run(call, input) {
        const silencedUntil =
          input.hours === "open" ? null : new Date(Date.now() + Number(input.hours) * HOUR_MS);
        const intent = { action: "silenced", reason: reasonIn(input) };
        return change(call, intent, { silencedAt: new Date(), silencedUntil });
      },
    },
    resume: {
      label: "Resume",
      description: "It looks at new entries again.",
      applies: (row, viewer) => isSilenced(row) && mayManage(row, viewer),
      run: (call) => change(call, { action: "resumed" }, { silencedUntil: new Date() }),
    },
    takeOver: {
      label: "Take over",
      description:
        "It reads with your access from now on. Check first that you trust its receiver.",
      applies: (row, viewer) => row.ownerId !== viewer.userId && mayManage(row, viewer),
      run: async (call) =>
        change(call, { action: "reassigned" }, await ownedBy(call.viewer, call.row.search)),
    },
    rotate: {
      label: "Rotate secret",
      description:
        "It shows a new signing secret. For 24 hours, the old one signs each message too.",
      applies: (row, viewer) => row.channel === "webhook" && mayManage(row, viewer),
      async run(call) {
        demandOwnIdentity(call.viewer);
        const { data, reveal } = newSigningSecret(call.row.url ?? "", call.row);
        await change(call, {}, data);
        return { reveal };
      },
    },
  },
});
