import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { Command } from "commander";
import { afterAll, expect, test, vi } from "vitest";
import { withActor, withIntent } from "../../packages/prisma/src/context";
import { createSaasDatabase } from "../audit/capture/testing/saas/saas-database";
import { TEST_SECRET } from "../db/testing/test-database";
import { eraseCommand } from "./erase";
import { verifyCommand } from "./verify";

const { db, owner, ownerUrl, operator } = await createSaasDatabase(
  `insert into "User" (id, email) values ('old', 'old@x.example')`,
);
const folder = await mkdtemp(path.join(tmpdir(), "trailbook-erase-"));
afterAll(() => rm(folder, { recursive: true }));

async function run(line) {
  const settings = {
    DATABASE_URL: ownerUrl,
    TRAILBOOK_SECRET: TEST_SECRET,
    TRAILBOOK_DATA_DIR: folder,
  };
  for (const [name, value] of Object.entries(settings)) vi.stubEnv(name, value);
  const log = vi.spyOn(console, "log").mockImplementation(() => undefined);
  const program = new Command().exitOverride().configureOutput({ writeErr: () => undefined });
  for (const register of [eraseCommand, verifyCommand]) register(program);
  try {
    await program.parseAsync(line.split(" "), { from: "user" });
    return log.mock.calls.join("\n");
  } finally {
    log.mockRestore();
    vi.unstubAllEnvs();
  }
}

const rows = async (where = "true") =>
  (await owner.query(`select * from trailbook_audit.entries where ${where} order by id`)).rows;
const trail = async () => JSON.stringify(await rows());
const addBoard = (companyId, name, reason) =>
  withIntent({ reason }, async () => await db.board.create({ data: { companyId, name } }));

for (const id of [1, 2]) await db.company.create({ data: { id, name: `Company ${id}` } });

test("a user with a short id is erased in every tenant, with a receipt in each log", async () => {
  const email = "wq@x.example";
  await db.user.create({ data: { id: "1", email, firstName: "Wilma", lastName: "Quist" } });
  for (const companyId of [1, 2]) {
    await db.membership.create({ data: { companyId, userId: "1" } });
    const board = await addBoard(companyId, `Plans ${companyId}`, `Asked by ${email}`);
    await withActor({ actor: { id: "1", name: "Wilma Quist", organizationId: null } }, async () => {
      const watchers = { create: { userId: "1" } };
      await db.card.create({
        data: { title: "Ship", boardId: board.id, assigneeId: "1", watchers },
      });
    });
  }
  await db.user.delete({ where: { id: "1" } });
  const countOthers = async () => (await trail()).match(/Plans 1|Company 1|Ship|"Ann"/g).length;
  const [before, others] = [await trail(), await countOthers()];

  const listing = await run(`erase --actor ${email} --dry-run`);
  expect(await trail()).toBe(before);
  for (const { id } of await rows("entries::text ~* 'Quist|wq@'"))
    expect(listing).toContain(`erase   ${id}`);
  expect(listing).toContain(`Board.created (reason): the email "${email}"`);

  await run("erase --actor 1");
  expect(await trail()).not.toMatch(/Wilma|Quist|wq@/);
  expect(await countOthers()).toBe(others);
  const receipts = await rows("action = 'erased'");
  expect(receipts.map((row) => row.organization_id)).toEqual(["1", "2", operator]);
  expect(await run("verify")).not.toContain("FAIL");
});

test("the address of a user from before capture began is not theirs", async () => {
  const data = { companyId: 1, name: "Planted Here", email: "old@x.example" };
  const { id } = await db.customer.create({ data });
  await addBoard(1, "Evidence", "Approved by old@x.example");
  expect(await run(`erase --record Customer:${id} --org 1`)).toContain("but User old has it too");
  expect(await trail()).toContain("Approved by old@x.example");
});

test("the operator adds and spares entries, and the receipt says so", async () => {
  const data = { companyId: 2, name: "Zeke", email: "zeke@x.example" };
  const customer = await db.customer.create({ data });
  const reasons = ["Zeke rang", "Fraud by zeke@x.example", "Old Z. rang"];
  for (const reason of reasons) await addBoard(2, "Choice", reason);
  const [doubtful, certain, unmatched] = (await rows("resource_name = 'Choice'")).map(
    ({ id }) => id,
  );
  const erase = `erase --record Customer:${customer.id} --org 2`;
  expect(await run(`${erase} --dry-run`)).toMatch(new RegExp(`leave +${doubtful}.*ordinary word`));

  const before = await trail();
  await expect(run(`${erase} --spare ${unmatched}`)).rejects.toThrow(/Nothing was erased/);
  await expect(run(`${erase} --add 7`)).rejects.toThrow(/Give an entry's id/);
  expect(await trail()).toBe(before);

  await run(`${erase} --add ${doubtful} ${unmatched}:reason --spare ${certain}`);
  const left = await rows("resource_name = 'Choice'");
  expect(left.map(({ reason }) => reason)).toEqual([null, reasons[1], null]);
  expect((await rows("action = 'erased'")).at(-1).details).toMatchObject({
    added: [doubtful, `${unmatched}:reason`],
    spared: [certain],
  });
  expect(await run("verify")).not.toContain("FAIL");
});
