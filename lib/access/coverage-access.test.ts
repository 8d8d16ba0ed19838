import { expect, test } from "vitest";
import { applyConfig } from "../audit/capture/apply-config";
import { readInstallation } from "../audit/capture/propose-config";
import { readCoverage } from "../audit/coverage/read-coverage";
import { runtime } from "../db/runtime";
import { seesCoverage } from "./coverage-access";
import { createBoardApplication } from "./testing/board-application";

const { owner, operator, home, mend, followMigration } = await createBoardApplication();

async function tables(asking = { organizationId: home.id, isOperator: true }) {
  const { tables } = await readCoverage(runtime().pool, asking);
  return Object.fromEntries(
    tables.filter(({ isOwn }) => !isOwn).map((table) => [table.name, table]),
  );
}

test("each table has its path, lists, secrets and undo, or its reason", async () => {
  const found = await tables();
  expect(found).toMatchObject({
    Card: {
      summary: "Card → Board → Company",
      lists: ["labels"],
      secrets: ["password"],
      ignored: ["updatedAt"],
      allowsUndo: true,
    },
    Company: { summary: "Its rows are the tenants", allowsUndo: false },
    _CardToLabel: { type: "Card", allowsUndo: true },
    Ticket: { secrets: ["token"] },
    Job: { summary: "A queue" },
  });
  expect(Object.values(found).flatMap(({ problems, gaps }) => [...problems, ...gaps])).toEqual([]);
});

test("the salt of keys does not reach the server's role", async () => {
  const {
    rows: [{ key_salt }],
  } = await owner.query("select key_salt from trailbook_audit.installation");
  const { rows } = await runtime().pool.query("select trailbook_audit.audited_coverage('', true)");
  expect(JSON.stringify(rows)).toContain("Ticket");
  expect(JSON.stringify(rows)).not.toContain(key_salt);
});

test("a trigger that is off is a problem, and then a gap that outlasts a rename", async () => {
  await owner.query(`alter table "Hook" disable trigger trailbook_update`);
  expect((await tables()).Hook.problems).toEqual([expect.stringContaining("not being recorded")]);
  await mend();
  await followMigration(`alter table "Hook" rename to "Webhook"`);
  expect((await tables()).Webhook).toMatchObject({
    problems: [],
    gaps: [{ action: "repaired", from: expect.any(String) }],
  });
});

test("a new table is a problem until it is taken on, and then has a gap", async () => {
  await owner.query(`create table "Note" (id int primary key, content text)`);
  expect((await tables()).Note.problems).toEqual([expect.stringContaining("trailbook apply")]);
  await followMigration("select");
  expect((await tables()).Note).toMatchObject({ problems: [], gaps: [{ action: "attached" }] });
});

test("row-level security that binds the owner is a problem", async () => {
  await owner.query(`alter table "Label" enable row level security, force row level security`);
  expect((await tables()).Label.problems).toEqual([expect.stringContaining("Row-level security")]);
});

test("others than operators get no table of another organization, nor one that is unaudited", async () => {
  await owner.query("create table ledger (id int primary key)");
  const { config } = await readInstallation(owner);
  const ledger = { organization: "acme" };
  await applyConfig(owner, { config: { ...config, tables: { ...config.tables, ledger } } });
  expect(await tables({ organizationId: "acme", isOperator: false })).toHaveProperty("ledger");
  const others = await tables({ organizationId: home.id, isOperator: false });
  expect(others).not.toHaveProperty("ledger");
  expect(others).not.toHaveProperty("Job");
});

test("it is for operators, or without any for those who read the whole trail", async () => {
  const [admin, nobody] = [
    await home.addUser("Admin", [home.adminRole]),
    await home.addUser("Nobody"),
  ];
  expect(await Promise.all([operator, admin, nobody].map(seesCoverage))).toEqual([
    true,
    false,
    false,
  ]);
  await owner.query("delete from trailbook_audit.operators");
  expect(await Promise.all([admin, nobody].map(seesCoverage))).toEqual([true, false]);
});
