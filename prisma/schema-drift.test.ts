import { expect, test } from "vitest";
import { withConnection } from "../lib/db/connect";
import { applyMigrations } from "../lib/db/migrate";
import { createEmptyDatabase } from "../lib/db/testing/test-database";
import { EXTENSIONS } from "../lib/extensions";
import { schemaDrift } from "./schema-drift";

async function driftAfter(damage = "") {
  const url = await createEmptyDatabase();
  await withConnection(url, async (client) => {
    await applyMigrations(client, EXTENSIONS);
    await client.query(damage);
  });
  return schemaDrift(url);
}

test("the migrations match the Prisma schema", async () => {
  expect(await driftAfter()).toBe("");
});

test("a dropped column is found, with a reference that nulls only that column", async () => {
  const drift = await driftAfter("alter table trailbook.contacts drop column team_id");
  expect(drift).toMatch(/"contacts" ADD COLUMN\s+"team_id"/);
  expect(drift).toContain('ON DELETE SET NULL ("team_id")');
});
