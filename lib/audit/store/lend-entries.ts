// An undo is decided and written in the application's database, from entries that have left it. The owner
// lends them back, so that the restricted role still cannot make up the values that are written.

import { randomUUID } from "node:crypto";
import type { Pool } from "pg";
import type { EntryKey } from "../shared/store-link";

export async function lendEntries<Result>(
  { application, store }: { application: Pool; store: Pool },
  keys: EntryKey[],
  work: () => Promise<Result>,
): Promise<Result> {
  const loan = randomUUID();
  const { rows } = await store.query<{ entry: string }>(
    "select to_jsonb(entries.*)::text as entry from trailbook_audit.entries where organization_id = any($1) and id = any($2)",
    [[...new Set(keys.map((key) => key.organizationId))], keys.map(({ id }) => id)],
  );
  await application.query(
    "insert into trailbook_audit.lent_entries (loan, entry) select $1, unnest($2::jsonb[])",
    [loan, rows.map(({ entry }) => entry)],
  );
  try {
    return await work();
  } finally {
    await application
      .query("delete from trailbook_audit.lent_entries where loan = $1", [loan])
      .catch(() => {});
  }
}

/** Those of a server that was killed during an undo. */
export async function forgetOldLoans(application: Pool): Promise<void> {
  await application.query(
    "delete from trailbook_audit.lent_entries where lent_at < now() - interval '2 minutes'",
  );
}
