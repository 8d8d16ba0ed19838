import { expect, test } from "vitest";
import { createBoardApplication } from "./testing/board-application";
import { boardSteps } from "./testing/board-steps";

const application = await createBoardApplication();
const { owner, writer, followMigration } = application;
const { addCard, edit, remove, card, preview, statuses, takeBack } = boardSteps(application);

test("a change is not reverted in another row that has taken its key", async () => {
  const id = await addCard({ title: "First" });
  const entry = await edit(id, "title = 'Same'");
  await writer.query(
    `update "Card" set id = default where id = ${id};
     insert into "Card" (id, "boardId", title, "updatedAt") overriding system value values (${id}, 1, 'Same', now())`,
  );
  await expect(preview(entry)).rejects.toThrow("another record's");
});

test("a value that a migration rewrote unrecorded is left alone", async () => {
  const id = await addCard({ views: 1 });
  const entry = await edit(id, "views = 2, title = 'New'");
  await followMigration(`alter table "Card" alter views type bigint using views * 100`);
  expect(await statuses(entry)).toMatchObject({ views: "impossible", title: "ready" });
});

test("across a gap in capture, an update is refused and a deletion is restored", async () => {
  const [id, gone] = [await addCard(), await addCard({ title: "Gone" })];
  const [update, deletion] = [await edit(id, "title = 'New'"), await remove(gone)];
  await owner.query(`alter table "Card" disable trigger user`);
  await followMigration("select pg_sleep(0.002)");
  await expect(preview(update)).rejects.toThrow("Capture was interrupted");
  await takeBack(deletion);
  expect((await card(gone)).title).toBe("Gone");
  await owner.query("select pg_sleep(0.002)");
  expect(await statuses(await edit(id, "title = 'Newer'"))).toMatchObject({ title: "ready" });
});
