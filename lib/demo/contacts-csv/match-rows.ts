import { withoutGuard } from "./read-cell";
import type { TableRow } from "./read-table";
import type { RowProblem } from "./report";
import type { StoredContact } from "./stored-contacts";

/** With no `contact`, the row is a new one. */
type Match = { contact?: StoredContact } | { problem: RowProblem };

export function keysOf({ cells }: TableRow): { id: string; email: string } {
  return {
    id: cells.id?.toLowerCase() ?? "",
    email: withoutGuard(cells.email ?? "").toLowerCase(),
  };
}

/** Finds each row's contact by id, or else by email. Call it once for each row, in order. */
export function createMatcher(stored: StoredContact[]): (row: TableRow) => Match {
  const byId = new Map(stored.map((contact) => [contact.id, contact]));
  const byEmail = new Map<string, StoredContact[]>();
  for (const contact of stored) {
    const email = contact.email?.toLowerCase();
    if (!email || contact.isDeleted) continue;
    if (!byEmail.has(email)) byEmail.set(email, []);
    byEmail.get(email)?.push(contact);
  }
  const firstRows = new Map<string, number>();

  return (tableRow) => {
    const { row, cells } = tableRow;
    const { id, email } = keysOf(tableRow);
    const identified = byId.get(id);
    const key = identified
      ? { column: "Id", value: cells.id }
      : { column: "Email", value: cells.email };
    const refuse = (cause: string): Match => ({ problem: { row, ...key, cause } });

    if (identified?.isDeleted)
      return refuse("This contact is deleted. Restore it, or remove the row.");
    const candidates = identified ? [identified] : (byEmail.get(email) ?? []);
    if (candidates.length > 1) {
      return refuse(
        `${candidates.length} contacts have this email. Add an id column to say which is meant.`,
      );
    }
    const [contact] = candidates;
    const identity = contact?.id ?? email;
    const earlier = firstRows.get(identity);
    if (earlier) return refuse(`Row ${earlier} is about the same contact. Keep one of the two.`);
    if (identity) firstRows.set(identity, row);
    return { contact };
  };
}
