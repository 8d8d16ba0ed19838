import { expect, test } from "vitest";
import { diagnose } from "./diagnose";
import { prepareDatabase } from "./prepare-database";
import { runtime } from "./runtime";
import { createTestDatabase, TEST_SECRET } from "./testing/test-database";

const { ownerUrl, owner } = await createTestDatabase();
await owner.query("insert into trailbook.organizations (id, name) values ('acme', 'Acme')");

const start = async () => (await prepareDatabase({ ownerUrl, secret: TEST_SECRET })).warnings;
const doctor = async () =>
  (await diagnose(ownerUrl, undefined, runtime().vault)).flatMap(({ problems }) => problems);

async function repairsNaming(name) {
  const repairs = "select from trailbook_audit.entries where action = 'repaired'";
  return (await owner.query(`${repairs} and strpos(details::text, $1) > 0`, [name])).rowCount;
}

test.each([
  [
    "refuse_rewrite",
    "has been altered",
    `create or replace function trailbook_audit.refuse_rewrite() returns trigger
     language plpgsql as 'begin return null; end'`,
  ],
  [
    "redact",
    "has been altered",
    "create or replace function trailbook_audit.redact(value jsonb) returns jsonb language sql immutable return value",
  ],
  ["record_pending", "has been altered", "alter function trailbook_audit.record_pending reset all"],
  ["lift_hold", "is missing", "drop function trailbook_audit.lift_hold"],
])("when %s %s, doctor says so and a start restores it", async (name, fault, statement) => {
  await owner.query(statement);
  const told = [expect.stringContaining(`The function trailbook_audit.${name} ${fault}.`)];
  expect(await doctor()).toEqual(told);
  expect(await start()).toEqual(told);
  expect([await doctor(), await start(), await repairsNaming(name)]).toEqual([[], [], 1]);
});

test("an earlier version's function is replaced without a warning", async () => {
  await owner.query(
    `alter function trailbook_audit.record_pending reset all;
     comment on schema trailbook_audit is 'An earlier version'`,
  );
  expect([await start(), await doctor()]).toEqual([[], []]);
});

test("a table's own function that was replaced is reported and restored", async () => {
  const { rows } = await owner.query(
    `select id from trailbook_audit.audited_tables where name = '"trailbook"."teams"'`,
  );
  await owner.query(
    `create or replace function trailbook_capture.insert_${rows[0].id}(new_row anyelement) returns boolean
     language plpgsql as 'begin return false; end'`,
  );
  const told = [
    expect.stringMatching(/function insert_\d+ that captures .*teams.* has been altered/),
  ];
  expect(await doctor()).toEqual(told);
  expect(await start()).toEqual(told);
  expect([await doctor(), await start()]).toEqual([[], []]);
});
