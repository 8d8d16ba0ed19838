import type { Entry } from "../entry";
import { applicationPhrase, placedRecord } from "./application-phrase";
import { isAttachedModule } from "../shared/attached-module";
import { columnWords, diffList, newText, oldText } from "./changes";
import { countOf, listOf, toWords, typeWords } from "./words";
import { schemaChangeWords } from "./schema-change";

type Facts = Omit<Entry, "summary">;

/** Says what was done, given the record in words, such as "team Billing". */
type Phrase = (entry: Facts, record: string) => string;

export function actorName({ actor_type, user_name, user_email, user_id }: Facts): string {
  const name = user_name || user_email || user_id || "Someone";
  return actor_type === "database" ? `Database role ${name}` : name;
}

function moved({ changes: [change] }: Facts): { added: string; removed: string; count: number } {
  const { added = [], removed = [] } = (change && diffList(change)) ?? {};
  return { added: listOf(added), removed: listOf(removed), count: added.length + removed.length };
}

function roles(entry: Facts, side: "added" | "removed"): string {
  const { count, [side]: names } = moved(entry);
  return names ? `the ${count === 1 ? "role" : "roles"} ${names}` : "a role";
}

const updated: Phrase = ({ changes, resource_name, resource_type }, record) => {
  const [first] = changes;
  if (!first) return `updated ${record}`;
  const isRename = changes.length === 1 && resource_name && first.new_value === resource_name;
  if (isRename && /name|title/i.test(first.field) && oldText(first)) {
    return `renamed ${typeWords(resource_type)} ${oldText(first)} to ${resource_name}`;
  }
  return `changed ${listOf([...new Set(changes.map(columnWords))], "other field")} of ${record}`;
};

const listChanged: Phrase = (entry, record) => {
  const { added, removed } = moved(entry);
  if (!added && !removed) return updated(entry, record);
  if (!removed) return `added ${added} to ${record}`;
  if (!added) return `removed ${removed} from ${record}`;
  return `changed the ${toWords(entry.changes[0]?.field ?? "")} of ${record}: added ${added}, removed ${removed}`;
};

const SIGN_IN_METHODS = new Map<unknown, string>([
  ["sso", " with single sign-on"],
  ["link", " with a one-time link"],
]);

const signInMethod = ({ metadata }: Facts): string =>
  SIGN_IN_METHODS.get(metadata.details?.method) ?? "";

/** By event, or else by action. Any other action reads as a verb: "approved template Welcome". */
const PHRASES = new Map<string, Phrase>(
  Object.entries({
    updated,
    role_assigned: (entry, record) => `assigned ${roles(entry, "added")} to ${record}`,
    role_removed: (entry, record) => `removed ${roles(entry, "removed")} from ${record}`,
    "audit_log.exported": ({ metadata }) => {
      const format = metadata.details?.format;
      return `exported the audit log${typeof format === "string" ? ` as ${format.toUpperCase()}` : ""}`;
    },
    editor_added: (entry, record) => `let ${moved(entry).added} edit ${record}`,
    editor_removed: (entry, record) =>
      `removed ${moved(entry).removed} from the editors of ${record}`,
    assigned: ({ changes: [change] }, record) =>
      `assigned ${record}${change ? ` to ${newText(change)}` : ""}`,
    reverted: (entry, record) => updated(entry, record).replace(/^changed/, "reverted"),
    submitted: (_, record) => `submitted ${record} for approval`,
    duplicated: (_, record) => `created ${record} as a duplicate`,
    imported: ({ resource_name, metadata }) => {
      const count = metadata.details?.count;
      const what =
        typeof count === "number"
          ? `${countOf(count, String(metadata.details?.noun ?? "record"))} from `
          : "";
      return `imported ${what}${resource_name ?? "a file"}`;
    },
    login: (entry) => `signed in${signInMethod(entry)}`,
    logout: () => "signed out",
    login_failed: (entry) =>
      `failed to sign in as ${entry.resource_name ?? entry.resource_id}${signInMethod(entry)}`,
    "user.sso_linked": () => "linked their account to single sign-on",
    "user.sso_unlinked": (_, record) => `unlinked ${record} from single sign-on`,
    "user.sign_in_link_created": (_, record) => `made a one-time sign-in link for ${record}`,
    password_reset: (_, record) => `reset the password of ${record}`,
    "user.made_operator": (_, record) => `made ${record} an operator`,
    password_changed: () => "changed their password",
    sessions_revoked: (_, record) => `signed ${record} out everywhere`,
    impersonation_started: (_, record) => `started acting as ${record}`,
    impersonation_ended: (_, record) => `stopped acting as ${record}`,
    "invite.created": ({ resource_name }) => `invited ${resource_name}`,
    "invite.accepted": ({ resource_name }) => `accepted the invitation for ${resource_name}`,
    "invite.expired": ({ resource_name }) =>
      `marked the invitation for ${resource_name} as expired`,
    "audit_log.access_denied": () => "was refused access to the audit log",
    "audit_log.purged": ({ metadata }) =>
      `purged ${countOf(Number(metadata.details?.count ?? 0), "expired entry", "expired entries")}`,
    "audit_log.erased": ({ metadata: { details } }) => {
      const what = details?.column
        ? `the earlier values of ${details.column} in ${details.table}`
        : "one person's data";
      return `erased ${what} from ${countOf(Number(details?.count ?? 0), "entry", "entries")}`;
    },
    "audit_log.restored": () => "went on with the log from a restored backup",
    "audit_log.check_failed": ({ metadata: { details } }) =>
      `checked the log, and found ${countOf(Number(details?.finding_count ?? 1), "fault")}`,
    "alert.fired": ({ metadata: { details } }, record) =>
      `raised ${record} for ${countOf(Number(details?.count ?? 1), "entry", "entries")}`,
    "audit_log.key_rotated": () => "replaced the key that signs the log",
    "retention.updated": ({ changes: [change], metadata: { details } }) =>
      `set ${details?.applies_to ? "all tenants' " : ""}entries to be kept ${typeof change?.new_value === "number" ? `for ${change.new_value} days` : "forever"}${details?.follows_default ? ", as the default says" : ""}`,
    "capture.repaired": ({ resource_name: table }) =>
      table
        ? `restored the capture of table ${table}, whose changes may have been missed`
        : "restored audit triggers that had been dropped, disabled or altered",
    "capture.database_restored": () => "noticed that the application's database was restored",
    "capture.trail_moved": () => "moved the trail to a store",
    "table.schema_changed": ({ metadata }, record) =>
      `noticed that ${record} ${schemaChangeWords(metadata.details)}`,
    "table.policy_changed": (_, record) => `changed what is recorded of ${record}`,
    "table.left_out": (_, record) => `left ${record} out of the audit`,
    "table.dropped": (_, record) => `noticed that ${record} was dropped`,
    "table.truncated": (_, record) => `emptied ${record}, whose rows could not be recorded`,
  } satisfies Record<string, Phrase>),
);

export function summarize(entry: Facts): string {
  const type = typeWords(entry.resource_type);
  // What exists once per organization has no name of its own, and its id would say nothing.
  const isOnlyOne = !entry.resource_name && entry.resource_id === entry.organization_id;
  const record = isOnlyOne ? `the ${type}` : `${type} ${entry.resource_name || entry.resource_id}`;
  if (entry.actor_type === "external") {
    // External events get no built-in phrasing, or a sender could make one read like Trailbook's
    // own.
    const phrase =
      entry.action === "updated" ? updated(entry, record) : `${toWords(entry.action)} ${record}`;
    return `${actorName(entry)} ${phrase} (reported by ${entry.metadata.details?.key_name ?? "another service"})`;
  }
  const isApplications = isAttachedModule(entry.module);
  const phrase =
    // An application's own table of invites or of retention is not Trailbook's.
    (isApplications ? undefined : PHRASES.get(entry.event)) ??
    PHRASES.get(entry.action) ??
    (entry.operation === "link"
      ? listChanged
      : (_: Facts, words: string) => `${toWords(entry.action)} ${words}`);
  const actor = entry.impersonator_name
    ? `${entry.impersonator_name}, acting as ${actorName(entry)},`
    : actorName(entry);
  if (!isApplications) return `${actor} ${phrase(entry, record)}`;
  const placed = entry.operation === "link" ? undefined : placedRecord(entry);
  return `${actor} ${applicationPhrase(entry, record) ?? phrase(entry, placed ?? record)}`;
}
