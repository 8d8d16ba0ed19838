import type { Transaction } from "../../db/client";
import { COLUMNS, VALUE_COLUMNS } from "./columns";
import { DEFAULT_VALUES, type Write } from "./plan-import";
import type { ContactValues } from "./stored-contacts";

// With its triggers, a statement of this size stays far below the statement timeout.
const CHUNK_ROWS = 1000;

const STORED = VALUE_COLUMNS.map((column) => COLUMNS[column].stored).join(", ");

const INSERT = `
  insert into trailbook.contacts (organization_id, ${STORED})
  select $1, ${STORED} from jsonb_populate_recordset(null::trailbook.contacts, $2::jsonb)`;

// Joined on the unique id alone, since after a large import stale statistics make the
// organization's index look better. The triggers refuse another organization's row.
const UPDATE = `
  update trailbook.contacts as contact
  set (${STORED}) = (select ${STORED} from jsonb_populate_record(contact, edit.patch)),
    updated_at = now()
  from jsonb_to_recordset($1::jsonb) as edit (id uuid, patch jsonb)
  where contact.id = edit.id`;

function toStored(values: ContactValues): object {
  return Object.fromEntries(
    VALUE_COLUMNS.map((column) => [COLUMNS[column].stored, values[column]]),
  );
}

export async function writeContacts(
  tx: Transaction,
  organizationId: string,
  writes: Write[],
): Promise<void> {
  for (let start = 0; start < writes.length; start += CHUNK_ROWS) {
    const chunk = writes.slice(start, start + CHUNK_ROWS);
    const added = chunk.flatMap(({ contact, values }) =>
      contact ? [] : [toStored({ ...DEFAULT_VALUES, ...values })],
    );
    const edits = chunk.flatMap(({ contact, values }) =>
      contact ? [{ id: contact.id, patch: toStored(values) }] : [],
    );
    if (added.length > 0) await tx.$executeRawUnsafe(INSERT, organizationId, JSON.stringify(added));
    if (edits.length > 0) await tx.$executeRawUnsafe(UPDATE, JSON.stringify(edits));
  }
}
