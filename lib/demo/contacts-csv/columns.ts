import { CONTACT_FIELDS } from "../resources/contact-fields";
import type { Field } from "../../forms/fields/field";

/** Each column's field of the contact, its place in the table, and other headings for it. */
export const COLUMNS = {
  name: { field: "name", stored: "name", aliases: ["full name", "contact name"] },
  email: { field: "email", stored: "email", aliases: ["email address"] },
  phone: { field: "phone", stored: "phone", aliases: ["phone number", "telephone"] },
  company: { field: "company", stored: "company", aliases: ["company name"] },
  status: { field: "status", stored: "status", aliases: [] },
  tags: { field: "tags", stored: "tags", aliases: [] },
  team: { field: "teamId", stored: "team_id", aliases: [] },
  workspace: { field: "workspaceId", stored: "workspace_id", aliases: [] },
  lifetime_value: { field: "lifetimeValue", stored: "lifetime_value", aliases: [] },
  subscribed: { field: "subscribed", stored: "subscribed", aliases: [] },
  notes: { field: "notes", stored: "notes", aliases: ["note"] },
} as const;

export type ValueColumn = keyof typeof COLUMNS;
export type Column = ValueColumn | "id";

export const VALUE_COLUMNS = Object.keys(COLUMNS) as ValueColumn[];

export function fieldOf(column: ValueColumn): Field {
  return CONTACT_FIELDS[COLUMNS[column].field];
}

export function labelOf(column: Column): string {
  return column === "id" ? "Id" : fieldOf(column).label;
}

function lettersOf(heading: string): string {
  return heading.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}

const BY_HEADING = new Map<string, Column>([
  ["id", "id"],
  ...VALUE_COLUMNS.flatMap((column) =>
    [column, ...COLUMNS[column].aliases].map((name) => [lettersOf(name), column] as const),
  ),
]);

/** Case, spaces and punctuation do not matter. */
export function columnNamed(heading: string): Column | undefined {
  return BY_HEADING.get(lettersOf(heading));
}
