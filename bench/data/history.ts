// Two years of made-up work. Every size has the same people doing the same things, only more often.

import type { Change, EntryRow } from "../../lib/audit/entry";
import { diceFor, type Random } from "./random";
import {
  contactCount,
  recordOf,
  TENANTS,
  type AuditedRecord,
  type Member,
  type Tenant,
} from "./tenants";
import { personName, sentence, slug, WORDS } from "./words";

const SPAN_MS = 730 * 86_400_000;
const OTHER_RECORDS = 200;
/** One request in this many changes a batch of records. */
const BATCH_ODDS = 1000;
const LARGEST_BATCH = 200;

/** Commonest first. */
export const KINDS = [
  ["contacts", "contact", "updated"],
  ["contacts", "contact", "updated"],
  ["contacts", "contact", "created"],
  ["security.sign_in", "user", "login"],
  ["contacts", "contact", "assigned"],
  ["messaging.campaigns", "campaign", "updated"],
  ["messaging.templates", "template", "updated"],
  ["contacts", "contact", "deleted"],
  ["automation.chatbots", "chatbot", "updated"],
  ["messaging.campaigns", "campaign", "started"],
  ["messaging.templates", "template", "approved"],
  ["users.teams", "team", "updated"],
  ["automation.keyword_rules", "keyword_rule", "updated"],
  ["integrations.webhooks", "webhook", "updated"],
  ["messaging.templates", "template", "rejected"],
  ["users.roles", "role", "updated"],
] as const;

type Kind = (typeof KINDS)[number];
type Row = Partial<EntryRow>;

export const typeNumber = (type: Kind[1]): number => KINDS.findIndex((kind) => kind[1] === type);

const phone = (random: Random): string => `+44 20 7946 0${100 + random.below(900)}`;
const company = (random: Random): string => `${WORDS[30 + random.rank(3000)]} Ltd`;

const VALUES: Record<string, (random: Random) => Change["new_value"]> = {
  notes: sentence,
  status: (random) => random.ranked(["active", "lead", "paused", "lost"]),
  tags: (random) => [random.ranked(["newsletter", "vip", "trial", "partner", "at risk"])],
  lifetime_value: (random) => random.below(2_000_000) / 100,
  phone,
  company,
  name: personName,
};
export const FIELDS = Object.keys(VALUES);

function editedFields(random: Random): Change[] {
  const fields = new Set(Array.from({ length: 1 + random.rank(3) }, () => random.ranked(FIELDS)));
  return [...fields].map((field) => ({
    field,
    op: "update",
    old_value: VALUES[field]?.(random) ?? null,
    new_value: VALUES[field]?.(random) ?? null,
  }));
}

function wholeContact(random: Random, { name }: AuditedRecord, op: "add" | "remove"): Change[] {
  const values = {
    name,
    email: `${slug(name)}@mail.example`,
    phone: phone(random),
    company: company(random),
    status: "active",
    tags: ["newsletter"],
    notes: null,
  };
  return Object.entries(values).map(([field, value]) => ({
    field,
    op,
    old_value: op === "remove" ? value : null,
    new_value: op === "add" ? value : null,
  }));
}

function whatChanged(
  random: Random,
  tenant: Tenant,
  [, , action]: Kind,
  record: AuditedRecord,
): Row {
  if (action === "created")
    return { operation: "insert", changes: wholeContact(random, record, "add") };
  if (action === "deleted")
    return { operation: "delete", changes: wholeContact(random, record, "remove") };
  if (action === "assigned") {
    const { id, name } = random.ranked(tenant.members);
    return {
      operation: "update",
      changes: [
        { field: "owner_id", op: "update", old_value: null, new_value: id, new_label: name },
      ],
      parents: [{ resource_type: "user", resource_id: id, resource_name: name }],
    };
  }
  const reason = action === "rejected" ? sentence(random) : null;
  return { operation: "update", changes: editedFields(random), reason };
}

function whatHappened(
  random: Random,
  tenant: Tenant,
  member: Member,
  kind: Kind,
  size: number,
): Row {
  const [module, type, action] = kind;
  if (action === "login")
    return {
      module,
      action,
      resource_type: type,
      resource_id: member.id,
      resource_name: member.name,
      changes: [],
    };
  const count = type === "contact" ? contactCount(tenant, size) : OTHER_RECORDS;
  // Half of the work goes to a few busy records.
  const isBusy = action === "updated" && random.below(2) === 0;
  const record = recordOf(
    tenant,
    typeNumber(type),
    isBusy ? random.rank(count) : random.below(count),
  );
  return {
    module,
    action,
    resource_type: type,
    resource_id: record.id,
    resource_name: record.name,
    workspace_id: module.startsWith("users") ? null : record.workspaceId,
    ...whatChanged(random, tenant, kind, record),
  };
}

function whoAsked(random: Random, member: Member): Row {
  const [country, region, city] = member.place;
  return {
    actor_type: random.below(20) === 0 ? "api_key" : "user",
    user_id: member.id,
    user_name: member.name,
    user_email: member.email,
    user_role: "agent",
    database_role: "trailbook_app",
    ip: random.ranked(member.addresses),
    user_agent: member.browser,
    request_id: random.uuid(),
    session_id: random.uuid(),
    country,
    region,
    city,
  };
}

/** Exactly `size` entries, oldest first, the last of them just before `end`. Each tenant gets its share. */
export function* history(size: number, end: number): Generator<Row> {
  const random = diceFor("history");
  const tickets = TENANTS.flatMap((tenant) =>
    Array<Tenant>(Math.round(tenant.share * 10_000)).fill(tenant),
  );
  for (let made = 0; made < size;) {
    const tenant = random.any(tickets);
    const member = random.ranked(tenant.members);
    const isBatch = random.below(BATCH_ODDS) === 0;
    const kind = isBatch ? KINDS[0] : random.ranked(KINDS);
    const asked = whoAsked(random, member);
    const time = Math.floor(end - SPAN_MS + (SPAN_MS * (made + random.fraction())) / size);
    const count = Math.min(size - made, isBatch ? 2 + random.below(LARGEST_BATCH - 1) : 1);
    for (let order = 0; order < count; order++, made++) {
      const stamp = {
        id: random.entryId(time, order),
        created_at: new Date(time),
        organization_id: tenant.id,
      };
      yield Object.assign(whatHappened(random, tenant, member, kind, size), asked, stamp);
    }
  }
}
