// The indexes leave out what the planner could otherwise rely on. None of these may read a whole history or log.

import { expect, test } from "vitest";
import { withConnection } from "../connect";
import { createTestDatabase } from "../testing/test-database";

const { owner, ownerUrl } = await createTestDatabase();
await owner.query(
  `alter table trailbook_audit.entries set (autovacuum_enabled = false);
   alter table trailbook_audit.leaves set (autovacuum_enabled = false);
   insert into trailbook_audit.entries (
     id, created_at, organization_id, module, resource_type, resource_id, resource_name, action, operation,
     actor_type, database_role, changes
   ) select gen_random_uuid(), now() + n * interval '1 ms', 'acme', 'shop', 'company',
       case when n <= 1500 then 'acme' else 'busy' end, 'Name ' || n, 'updated', 'update', 'user', 'app', '[]'
     from generate_series(1, 3000) n;
   insert into trailbook_audit.leaves (organization_id, position, entry_id, backdated, hash)
   select organization_id, row_number() over (), id, false, '' from trailbook_audit.entries`,
);

/** How many rows and index entries of the two tables a statement reads. */
const rowsReadBy = (statement) =>
  withConnection(ownerUrl, async (client) => {
    await client.query(`begin; ${statement}`);
    const { rows } = await client.query(
      `select sum(pg_stat_get_xact_tuples_returned(oid))::int as read from pg_class
       where relnamespace = 'trailbook_audit'::regnamespace and relname ~ '^(entries|leaves)'`,
    );
    return rows[0].read;
  });

const STATEMENTS = {
  "a tenant's name": "select trailbook_audit.recorded_tenant_name('company', 'acme')",
  "a change to a busy record's list": `select trailbook_audit.append_link_entry(
    jsonb_populate_record((select entries from trailbook_audit.entries limit 1), '{"resource_id": "busy"}'), 'acme'
  )`,
  "an entry's leaf": `select from trailbook_audit.leaves
    where organization_id = 'acme' and entry_id = (select id from trailbook_audit.entries limit 1)`,
};

test.each(["without", "with"])("%s statistics, lookups stay lookups", async (state) => {
  if (state === "with")
    await owner.query("analyze trailbook_audit.entries, trailbook_audit.leaves");
  for (const [name, statement] of Object.entries(STATEMENTS)) {
    const read = await rowsReadBy(statement);
    expect.soft(read, name).toBeGreaterThan(0);
    expect.soft(read, name).toBeLessThan(20);
  }
});
