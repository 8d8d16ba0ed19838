// Release 1 put the demo's tables and permissions into an application's database too.

import { expect, test } from "@playwright/test";
import { DEMO_PERMISSIONS } from "../../lib/demo/permissions";
import { restore } from "./restore";

let old;

test.beforeEach(async () => (old = await restore("application")));
test.afterEach(() => old?.remove());

const tables = async () =>
  (await old.sql("select tablename from pg_tables where schemaname = 'trailbook'")).map(
    (row) => row.tablename,
  );

async function demoPermissionsHeld() {
  const held = await old.sql("select distinct unnest(permissions) as name from trailbook.roles");
  return held.filter(({ name }) => name.split(":")[0] in DEMO_PERMISSIONS);
}

test("an upgrade drops the 15 empty tables, with their functions and permissions", async () => {
  const before = await tables();
  expect(await demoPermissionsHeld()).not.toEqual([]);
  await old.start();
  const after = await tables();
  expect(before.filter((name) => !after.includes(name))).toHaveLength(15);
  expect(await demoPermissionsHeld()).toEqual([]);
  const orphans = await old.sql(
    `select proname from pg_proc where pronamespace = 'trailbook_audit'::regnamespace
       and proname ~ '^capture_.*[0-9a-f]{16}$' and oid not in (select tgfoid from pg_trigger)`,
  );
  expect(orphans).toEqual([]);
});

test("a table that has rows, or that something needs, stays and is still audited", async ({
  request,
}) => {
  await old.sql(
    `insert into trailbook.campaigns (organization_id, name, status) values ('north', 'Kept', 'running');
     create view public.hooks as select name from trailbook.webhooks`,
  );
  const server = await old.start();
  expect(server.output.stderr).toBe("");
  const kept = await tables();
  expect(kept).toEqual(expect.arrayContaining(["campaigns", "accounts", "templates", "webhooks"]));
  expect(kept).not.toContain("contacts");
  expect((await old.run(["doctor"])).status).toBe(0);
  expect((await request.get(`${server.url}/api/contacts/export`)).status()).toBe(404);

  await old.sql("update trailbook.campaigns set name = 'Renamed'");
  // The demo's job would have completed the campaign as the server started.
  expect(
    await old.sql(
      "select action, resource_name from trailbook_audit.entries where resource_type = 'campaign' order by id",
    ),
  ).toEqual([
    { action: "created", resource_name: "Kept" },
    { action: "updated", resource_name: "Renamed" },
  ]);
});
