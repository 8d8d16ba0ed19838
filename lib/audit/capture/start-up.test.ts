import { expect, it, onTestFinished } from "vitest";
import { prepareDatabase } from "@/lib/db/prepare-database";
import { createTestDatabase, TEST_SECRET } from "@/lib/db/testing/test-database";

const { ownerUrl, owner } = await createTestDatabase();
await owner.query("insert into trailbook.organizations (id, name) values ('a', 'A'), ('b', 'B')");

const start = async () => (await prepareDatabase({ ownerUrl, secret: TEST_SECRET })).warnings;

async function repairsNaming(text) {
  const { rows } = await owner.query(
    `select organization_id, actor_type from trailbook_audit.entries
     where action = 'repaired' and strpos(details::text, $1) > 0 order by created_at, id`,
    [text],
  );
  return rows.map((row) => `${row.organization_id} ${row.actor_type}`).sort();
}

it("warns of nothing and records no repair when all is in order", async () => {
  const before = await repairsNaming("trigger");
  expect(await start()).toEqual([]);
  expect(await repairsNaming("trigger")).toEqual(before);
});

it.each([
  ["is missing", "drop trigger trailbook_update on trailbook.organizations"],
  ["is disabled", "alter table trailbook.organizations disable trigger trailbook_update"],
])("restores a trigger that %s, warns, and tells every organization", async (fault, sql) => {
  await owner.query(sql);
  expect(await start()).toEqual([
    expect.stringMatching(`trailbook_update .* ${fault}. It is restored`),
  ]);
  expect(await start()).toEqual([]);
  expect(await repairsNaming(fault)).toEqual(["a database", "b database"]);
});

it("warns of a table that has no policy", async () => {
  await owner.query("create table trailbook.stray (id text)");
  onTestFinished(() => owner.query("drop table trailbook.stray"));
  expect(await start()).toEqual([expect.stringContaining('"stray" has no audit policy')]);
});
