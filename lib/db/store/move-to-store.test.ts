import { expect, test } from "vitest";
import { withActor } from "../../../packages/prisma/src/context";
import { commandLine } from "../../access/testing/operator";
import { loadViewer } from "../../access/viewer";
import { verifyLog } from "../../audit/integrity/verify-log";
import { findColumn } from "../../audit/retention/find-column";
import { redact } from "../../audit/retention/redact";
import { inPoolTransaction } from "../../audit/shared/in-transaction";
import { runtime } from "../runtime";
import { diagnoseDatabases } from "./diagnose-store";
import { moveToStore } from "./move-to-store";
import { prepareDatabases } from "./prepare-store";
import { count, createOwnedDatabase, createStoreApplication } from "./testing/store-application";

const board = await createStoreApplication({ hasStore: false });
const { application, store, writer, options, sealer, operator, home } = board;
const { vault } = runtime();

const ENTRIES = "trailbook_audit.entries";
const move = (more = {}) => moveToStore({ ...options, vault, onProgress() {}, ...more });
const addCards = (size) =>
  writer.query(
    `insert into "Card" ("boardId", title, body, "updatedAt") select 1, 'Card', 'Text', now() from generate_series(1, $1)`,
    [size],
  );
async function removeBodies(trail) {
  const column = await inPoolTransaction(trail, (client) =>
    findColumn(client, "public.Setting", "content"),
  );
  await withActor({ actor: commandLine("north") }, () =>
    redact(trail, vault, { column, dryRun: false }),
  );
}

await writer.query(`insert into "Setting" values ('north', 'mail', 'footer', 'hush')`);
await addCards(2100);
await sealer.drain();
const checkpoint = (await vault.signer()).openCheckpoint(await vault.checkpoint("north"));

test("a server will not start on the store before the move", async () => {
  await expect(prepareDatabases(options)).rejects.toThrow("store move");
});

test("a move that is stopped leaves the trail where it is", async () => {
  const onProgress = (copied) => {
    if (copied >= 2000) throw new Error("stopped");
  };
  await expect(move({ onProgress })).rejects.toThrow("stopped");
  expect(await count(store, `${ENTRIES} where organization_id = 'north'`)).toBe(2000);
  await expect(prepareDatabases(options)).rejects.toThrow("store move");
  expect((await verifyLog(runtime().pool, vault, { organizationId: "north" })).findings.count).toBe(
    0,
  );
});

test("a view of the application's on Trailbook's tables stops the move, and is named", async () => {
  await application.query("create view public.admins as select name from trailbook.users");
  await expect(move()).rejects.toThrow("view public.admins depends on table trailbook.users");
  await application.query("drop view public.admins");
});

test("it goes on while the application writes, and takes over what was erased meanwhile", async () => {
  await removeBodies(board.trail);
  await application.query(
    `insert into ${ENTRIES} select (jsonb_populate_record(e, jsonb_build_object('id', gen_random_uuid(), 'organization_id', 'south'))).*
     from ${ENTRIES} e limit 1`,
  );
  let isMoving = true;
  const writing = [1, 2].map(async () => {
    while (isMoving)
      await writer.query(
        `insert into "Card" ("boardId", title, "updatedAt") values (1, 'Meanwhile', now()); select pg_sleep(0.01)`,
      );
  });
  await move().finally(() => (isMoving = false));
  await Promise.all(writing);

  const after = await board.serve(true);
  expect(after.warnings).toEqual([]);
  await runtime().store.mover.drain();
  await after.sealer.drain();
  expect(await count(application, `"Card" where title = 'Meanwhile'`)).toBeGreaterThan(0);
  expect(await count(store, `${ENTRIES} where resource_type = 'Card'`)).toBe(
    await count(application, `"Card"`),
  );
  expect(await count(store, `${ENTRIES} e where e::text like '%hush%'`)).toBe(0);
  expect(
    (await verifyLog(runtime().pool, vault, { organizationId: "north", given: checkpoint }))
      .findings.named,
  ).toEqual([]);
  expect(
    (await verifyLog(runtime().pool, vault, { organizationId: home.id })).findings.named,
  ).toEqual([]);
  expect(await count(application, "pg_namespace where nspname = 'trailbook'")).toBe(0);
  expect((await diagnoseDatabases(options, vault)).flatMap(({ problems }) => problems)).toEqual([]);
});

test("the accounts came along unrecorded, and an entry that was slipped in is still found", async () => {
  expect(await loadViewer(operator.userId, {})).toMatchObject({ isOperator: true });
  expect(await count(store, `${ENTRIES} where resource_type = 'user' and action = 'created'`)).toBe(
    1,
  );
  const { rows } = await store.query(
    `select action from ${ENTRIES} where resource_type = 'capture'`,
  );
  expect(rows).toEqual([{ action: "trail_moved" }]);
  expect((await verifyLog(runtime().pool, vault, { organizationId: "south" })).findings.count).toBe(
    1,
  );
});

test("once done, it changes nothing", async () => {
  const before = await count(store, ENTRIES);
  await move();
  await prepareDatabases(options);
  expect(await count(store, ENTRIES)).toBe(before);
});

test("another installation cannot be moved into the store", async () => {
  const ownerUrl = await createOwnedDatabase();
  await prepareDatabases({ ownerUrl, secret: options.secret });
  await expect(move({ application: { ownerUrl } })).rejects.toThrow("is not the store of");
});
