import { describe, expect, it, onTestFinished } from "vitest";
import { withConnection } from "../../db/connect";
import { checkCapture, findTablesWithoutPolicy } from "./check-capture";
import { withAudit } from "../../../packages/prisma/src/middleware";
import { changeOf, outline } from "./testing/helpers";
import { policies } from "./testing/policies";
import { createSampleDatabase, plainClient } from "./testing/sample-database";

const { db, app, owner, ownerUrl, plan, install, newOrganization } = await createSampleDatabase();

const PEOPLE = '"sample"."people"';
const findFaults = async () => (await withConnection(ownerUrl, checkCapture)).faults;

const { rows: definitions } = await owner.query(
  "select pg_get_triggerdef(oid) from pg_trigger where tgrelid = 'sample.people'::regclass and tgname = 'trailbook_insert'",
);
const replacement = (part, other) =>
  definitions[0].pg_get_triggerdef.replace("CREATE", "CREATE OR REPLACE").replace(part, other);

describe("a trigger", () => {
  it.each([
    ["dropped", "drop trigger trailbook_insert on sample.people", "is missing"],
    ["disabled", "alter table sample.people disable trigger trailbook_insert", "is disabled"],
    [
      "left to replicas",
      "alter table sample.people enable replica trigger trailbook_insert",
      "is disabled",
    ],
    ["given a condition", replacement("WHEN (", "WHEN (new.name = '' and "), "has been altered"],
    ["moved to another statement", replacement("INSERT", "UPDATE"), "has been altered"],
    [
      "switched off and on",
      "alter table sample.people disable trigger trailbook_insert, enable always trigger trailbook_insert",
      "was switched off or replaced for a time",
    ],
  ])("that is %s is reported, and mended by installing", async (_, sql, fault) => {
    await owner.query(sql);
    const faults = [`The trigger trailbook_insert on ${PEOPLE} ${fault}.`];
    expect(await findFaults()).toEqual(faults);
    expect(await install()).toEqual(faults);
    expect(await findFaults()).toEqual([]);
    const org = newOrganization();
    await org.act(() => db.person.create({ data: org.row("a") }));
    expect(outline(await org.entries())).toEqual(["created person a"]);
  });

  describe.each([
    ["trailbook_update", "sample.projects"],
    ["trailbook_delete", "sample.members"],
    ["trailbook_truncate", 'sample."Stock Levels"'],
    ["trailbook_append_only", "trailbook_audit.entries"],
    ["trailbook_record_links", "trailbook_audit.pending_links"],
  ])("%s on %s", (name, table) => {
    it.each([
      ["is missing", `drop trigger ${name} on ${table}`],
      ["is disabled", `alter table ${table} disable trigger ${name}`],
    ])("is reported and mended when it %s", async (fault, sql) => {
      await owner.query(sql);
      expect(await install()).toEqual([expect.stringMatching(`${name} .* ${fault}`)]);
      expect(await findFaults()).toEqual([]);
    });
  });

  it("that was switched off and on records a replica's load again after installing", async () => {
    await owner.query("alter table sample.people disable trigger user, enable trigger user");
    expect(await install()).toHaveLength(4);
    const org = newOrganization();
    await owner.query(
      `set local session_replication_role = replica; insert into sample.people values ('${org.id}', 'a', 'A')`,
    );
    expect(outline(await org.entries())).toEqual(["created person a"]);
  });
});

describe("installing", () => {
  it("replaces nothing when nothing has changed", async () => {
    const versions = async () => {
      const { rows } = await owner.query(
        `select oid, xmin::text from pg_trigger union all
         select oid, xmin::text from pg_proc where pronamespace::regnamespace::text like 'trailbook%'
         order by oid`,
      );
      return rows;
    };
    const before = await versions();
    expect(await install()).toEqual([]);
    expect(await versions()).toEqual(before);
  });

  it("follows a changed policy without calling it a fault", async () => {
    onTestFinished(() => install());
    expect(
      await install({ ...policies, Person: { ...policies.Person, secret: ["email"] } }),
    ).toEqual([]);
    const org = newOrganization();
    await org.act(() => db.person.create({ data: { ...org.row("a"), email: org.id } }));
    expect(changeOf((await org.entries())[0], "email").new_value).toBe("[redacted]");
  });

  it("stops recording a model that is declared unaudited", async () => {
    onTestFinished(() => install());
    expect(await install({ ...policies, Stock: { unaudited: "No longer of interest." } })).toEqual(
      [],
    );
    const org = newOrganization();
    await app.query(`insert into sample."Stock Levels" values ($1, 'north', 1, 1)`, [org.id]);
    expect(await org.entries()).toEqual([]);
  });
});

describe("a missing policy", () => {
  const incomplete = Object.fromEntries(
    Object.entries(policies).filter(([model]) => model !== "Comment"),
  );

  it("is refused by withAudit", () => {
    expect(() => withAudit(plainClient(app), incomplete)).toThrow("Comment has no audit policy");
  });

  it("is refused by planCapture", async () => {
    await expect(plan(incomplete)).rejects.toThrow("Comment has no audit policy");
  });

  it("is reported for a table that no model knows", async () => {
    await owner.query("create table sample.stray (id text)");
    onTestFinished(() => owner.query("drop table sample.stray"));
    expect(await findTablesWithoutPolicy(owner, await plan())).toEqual([
      expect.stringContaining('"sample"."stray" has no audit policy'),
    ]);
  });
});

it.each([
  ["names no column", { secret: ["missing"] }, /missing, which is not one of its columns/],
  ["names a relation", { ignored: ["assigned"] }, /assigned, which is not one of its columns/],
  ["makes the name secret", { secret: ["name"] }, /cannot be secret/],
  ["makes the key secret", { secret: ["id"] }, /cannot be secret/],
  ["refers to an unaudited model", { references: { email: "Counter" } }, /not audited as a record/],
])("refuses a policy that %s", async (_, mistake, message) => {
  await expect(plan({ ...policies, Person: { ...policies.Person, ...mistake } })).rejects.toThrow(
    message,
  );
});
