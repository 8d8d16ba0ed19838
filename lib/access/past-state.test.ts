import { expect, test } from "vitest";
import { createBoardApplication } from "./testing/board-application";
import { boardSteps } from "./testing/board-steps";
import { runtime } from "../db/runtime";
import { entriesOf } from "../audit/capture/testing/host";
import { tenantScope } from "../audit/read/filter/tenant-view";
import { stateAt } from "../audit/read/past-state/state-at";

const application = await createBoardApplication();
const { owner, followMigration } = application;
const { addCard, edit } = boardSteps(application);

test("a customer's past state follows a renamed table and its migrations, from the operator's log", async () => {
  const id = String(await addCard({ body: "first", views: 100 }));
  const entry = await edit(id, "title = 'Second'");
  await owner.query("select pg_sleep(0.002)");
  await followMigration("select");
  await followMigration(`alter table "Card" rename body to story; alter table "Card" add lawsuit text default 'x';
    alter table "Card" alter views type numeric using views / 100; alter table "Card" rename to "Task"`);
  await owner.query(`update "Task" set story = 'later' where id = ${id}`);

  const reader = { pool: runtime().pool, scope: await tenantScope(runtime().pool, "north") };
  for (const type of ["Task", "Card"]) {
    const past = await stateAt(reader, { resource_type: type, resource_id: id, entry: entry.id });
    expect(past).toMatchObject({
      is_certain: true,
      state: { title: "Second", body: "first", views: 100 },
    });
    expect(JSON.stringify(past)).not.toMatch(/lawsuit|story/);
    expect(await entriesOf(type, { org: "north", resource_id: [id] })).toHaveLength(3);
  }
});
