// Two years of made-up work. Every size has the same people doing the same things, only more often.

import type { Change, EntryRow } from "../../lib/audit/entry";
import { diceFor, type Dice } from "./random";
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

const phone = (dice: Dice): string => `+44 20 7946 0${100 + dice.below(900)}`;
const company = (dice: Dice): string => `${WORDS[30 + dice.rank(3000)]} Ltd`;

const VALUES: Record<string, (dice: Dice) => Change["new_value"]> = {
  notes: sentence,
  status: (dice) => dice.ranked(["active", "lead", "paused", "lost"]),
  tags: (dice) => [dice.ranked(["newsletter", "vip", "trial", "partner", "at risk"])],
  lifetime_value: (dice) => dice.below(2_000_000) / 100,
  phone,
  company,
  name: personName,
};
export const FIELDS = Object.keys(VALUES);

function editedFields(dice: Dice): Change[] {
  const fields = new Set(Array.from({ length: 1 + dice.rank(3) }, () => dice.ranked(FIELDS)));
  return [...fields].map((field) => ({
    field,
    op: "update",
    old_value: VALUES[field]?.(dice) ?? null,
    new_value: VALUES[field]?.(dice) ?? null,
  }));
}

function wholeContact(dice: Dice, { name }: AuditedRecord, op: "add" | "remove"): Change[] {
  const values = {
    name,
    email: `${slug(name)}@mail.example`,
    phone: phone(dice),
    company: company(dice),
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

function whatChanged(dice: Dice, tenant: Tenant, [, , action]: Kind, record: AuditedRecord): Row {
  if (action === "created")
    return { operation: "insert", changes: wholeContact(dice, record, "add") };
  if (action === "deleted")
    return { operation: "delete", changes: wholeContact(dice, record, "remove") };
  if (action === "assigned") {
    const { id, name } = dice.ranked(tenant.members);
    return {
      operation: "update",
      changes: [
        { field: "owner_id", op: "update", old_value: null, new_value: id, new_label: name },
      ],
      parents: [{ resource_type: "user", resource_id: id, resource_name: name }],
    };
  }
  const reason = action === "rejected" ? sentence(dice) : null;
  return { operation: "update", changes: editedFields(dice), reason };
}

function whatHappened(dice: Dice, tenant: Tenant, member: Member, kind: Kind, size: number): Row {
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
  const isBusy = action === "updated" && dice.below(2) === 0;
  const record = recordOf(tenant, typeNumber(type), isBusy ? dice.rank(count) : dice.below(count));
  return {
    module,
    action,
    resource_type: type,
    resource_id: record.id,
    resource_name: record.name,
    workspace_id: module.startsWith("users") ? null : record.workspaceId,
    ...whatChanged(dice, tenant, kind, record),
  };
}

function whoAsked(dice: Dice, member: Member): Row {
  const [country, region, city] = member.place;
  return {
    actor_type: dice.below(20) === 0 ? "api_key" : "user",
    user_id: member.id,
    user_name: member.name,
    user_email: member.email,
    user_role: "agent",
    database_role: "trailbook_app",
    ip: dice.ranked(member.addresses),
    user_agent: member.browser,
    request_id: dice.uuid(),
    session_id: dice.uuid(),
    country,
    region,
    city,
  };
}

/** Exactly `size` entries, oldest first, the last of them just before `end`. Each tenant gets its share. */
export function* history(size: number, end: number): Generator<Row> {
  const dice = diceFor("history");
  const tickets = TENANTS.flatMap((tenant) =>
    Array<Tenant>(Math.round(tenant.share * 10_000)).fill(tenant),
  );
  for (let made = 0; made < size;) {
    const tenant = dice.any(tickets);
    const member = dice.ranked(tenant.members);
    const isBatch = dice.below(BATCH_ODDS) === 0;
    const kind = isBatch ? KINDS[0] : dice.ranked(KINDS);
    const asked = whoAsked(dice, member);
    const time = Math.floor(end - SPAN_MS + (SPAN_MS * (made + dice.fraction())) / size);
    const count = Math.min(size - made, isBatch ? 2 + dice.below(LARGEST_BATCH - 1) : 1);
    for (let order = 0; order < count; order++, made++) {
      const stamp = {
        id: dice.entryId(time, order),
        created_at: new Date(time),
        organization_id: tenant.id,
      };
      yield Object.assign(whatHappened(dice, tenant, member, kind, size), asked, stamp);
    }
  }
}
