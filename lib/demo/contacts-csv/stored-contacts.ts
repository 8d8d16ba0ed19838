import type { Transaction } from "../../db/client";
import type { ValueColumn } from "./columns";

export type StoredValue = string | string[] | boolean | null;

/** `team` and `workspace` are ids. */
export type ContactValues = Partial<Record<ValueColumn, StoredValue>>;

export type StoredContact = Required<ContactValues> & {
  id: string;
  name: string;
  email: string | null;
  isDeleted: boolean;
};

/** Names by id. */
export type Names = Record<"team" | "workspace", Map<string, string>>;

export async function loadNames(client: Transaction): Promise<Names> {
  const byId = (rows: { id: string; name: string }[]): Map<string, string> =>
    new Map(rows.map(({ id, name }) => [id, name]));
  return {
    team: byId(await client.team.findMany()),
    workspace: byId(await client.workspace.findMany()),
  };
}

interface Search {
  organizationId: string;
  ids: string[];
  /** In lower case. */
  emails?: string[];
  /** Holds them until the transaction ends, so that what is compared is what gets changed. */
  lock?: boolean;
}

const FIND_CONTACTS = `
  select id, name, email, phone, company, status, tags, team_id as team, workspace_id as workspace,
    trim_scale(lifetime_value)::text as lifetime_value, subscribed, notes,
    deleted_at is not null as "isDeleted"
  from trailbook.contacts
  where organization_id = $1 and (id = any($2::uuid[])
    -- With no emails the planner drops this test, and can use the index on id.
    or (cardinality($3::text[]) > 0 and lower(email) = any($3::text[])))
  order by name, id`;

export function findContacts(
  client: Transaction,
  { organizationId, ids, emails = [], lock }: Search,
): Promise<StoredContact[]> {
  return client.$queryRawUnsafe(
    `${FIND_CONTACTS}${lock ? " for no key update" : ""}`,
    organizationId,
    ids,
    emails,
  );
}

/** A value as the export writes it. */
export function toCell(column: ValueColumn, value: StoredValue | undefined, names: Names): string {
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (Array.isArray(value)) return value.join(", ");
  if (value && (column === "team" || column === "workspace")) return names[column].get(value) ?? "";
  return value ?? "";
}
