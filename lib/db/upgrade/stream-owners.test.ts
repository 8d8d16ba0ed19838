import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { createStreamTests } from "../../audit/streams/testing/streams";

const { owner, setUp } = await createStreamTests();

test("the upgrade finds a stream's maker in the trail, unless they were impersonated", async () => {
  const [own, borrowed] = [await setUp(), await setUp()];
  const migration = readFileSync("prisma/migrations/0006_streams/migration.sql", "utf8");
  await owner.query(`
    select trailbook_audit.set_local('trailbook.amending', 'on');
    update trailbook_audit.entries set impersonator_id = 'sam' where resource_id = '${borrowed.id}';
    alter table trailbook.log_streams disable trigger user;
    update trailbook.log_streams set owner_id = null`);
  await owner.query(migration.slice(migration.indexOf("create function")));
  const { rows } = await owner.query(
    "select id, owner_id from trailbook.log_streams order by created_at",
  );
  expect(rows).toEqual([
    { id: own.id, owner_id: own.org.admin.userId },
    { id: borrowed.id, owner_id: null },
  ]);
});
