import { describe, expect, it, onTestFinished } from "vitest";
import { withIntent } from "../../../packages/prisma/src/context";
import { barrier, outline, range } from "./testing/helpers";
import { createSampleDatabase } from "./testing/sample-database";

const { db, owner, newOrganization } = await createSampleDatabase();

const NAMES = { 1: "Ann", 2: "Ben", 3: "Cy", 4: "Abe" };

async function withMembers(ids) {
  const org = newOrganization();
  await org.given(async () => {
    await db.project.create({ data: { ...org.row("p"), name: "Apollo", workspaceId: "w" } });
    await db.person.createMany({
      data: Object.entries(NAMES).map(([id, name]) => ({ ...org.row(id), name })),
    });
    await db.member.createMany({ data: ids.map((id) => org.link("p", id)) });
  });
  return org;
}

function setMembers(org, ids) {
  const members = { deleteMany: {}, create: ids.map((personId) => ({ personId })) };
  return db.project.update({ where: org.key("p"), data: { members } });
}

const join = (client, org, id) => client.member.create({ data: org.link("p", id) });
const lists = (entries) => entries.map(({ changes }) => [changes[0].old_ids, changes[0].new_ids]);

describe("replacing a list", () => {
  it("is one removal with both lists, shown on the owner and under the item", async () => {
    const org = await withMembers(["1", "2", "3"]);
    await org.act(() => setMembers(org, ["1", "2"]));
    expect(await org.entries()).toMatchObject([
      {
        action: "member_removed",
        operation: "link",
        user_id: "ada",
        module: "work.projects",
        resource_type: "project",
        resource_id: "p",
        resource_name: "Apollo",
        workspace_id: "w",
        parents: [{ resource_type: "person", resource_id: "3", resource_name: "Cy" }],
        changes: [
          {
            field: "members",
            op: "update",
            old_value: ["Ann", "Ben", "Cy"],
            new_value: ["Ann", "Ben"],
            old_ids: ["1", "2", "3"],
            new_ids: ["1", "2"],
          },
        ],
      },
    ]);
  });

  it.each([
    ["member_added", ["1", "2", "4"], ["4", "1", "2"]],
    ["members_updated", ["1", "3"], ["1", "3"]],
    ["member_removed", [], []],
  ])("is one %s, with ids in the order of the names", async (action, ids, recorded) => {
    const org = await withMembers(["1", "2"]);
    await org.act(() => setMembers(org, ids));
    expect(await org.entries()).toMatchObject([{ action, changes: [{ new_ids: recorded }] }]);
  });

  it("with the same items makes no entry", async () => {
    const org = await withMembers(["1", "2"]);
    await org.act(() => setMembers(org, ["2", "1"]));
    expect(await org.entries()).toEqual([]);
  });

  it("in the statements of a batch is one entry too", async () => {
    const org = await withMembers(["1", "2"]);
    await org.act(() => db.$transaction([db.member.deleteMany(), join(db, org, "1")]));
    expect(lists(await org.entries())).toEqual([[["1", "2"], ["1"]]]);
  });
});

it("records a link that moves on both of its owners", async () => {
  const org = await withMembers(["1"]);
  await org.given(() => db.project.create({ data: org.row("q") }));
  await org.act(() => db.member.updateMany({ data: { projectId: "q" } }));
  expect(outline(await org.entries()).sort()).toEqual([
    "member_added project q",
    "member_removed project p",
  ]);
});

it("gives each actor in one transaction an entry, in their order", async () => {
  const org = await withMembers([]);
  await db.$transaction(["1", "2"].map((id) => org.actAs(`by ${id}`, () => join(db, org, id))));
  expect(await org.entries()).toMatchObject([
    { user_id: "by 1", changes: [{ old_ids: [], new_ids: ["1"] }] },
    { user_id: "by 2", changes: [{ old_ids: ["1"], new_ids: ["1", "2"] }] },
  ]);
});

it("keeps only what came and went of a list of more than 1,000", async () => {
  const org = await withMembers([]);
  const ids = range(1000).map((n) => `m${n}`);
  await org.given(async () => {
    await db.person.createMany({ data: ids.map(org.row) });
    await db.member.createMany({ data: ids.map((id) => org.link("p", id)) });
  });
  await org.act(() => join(db, org, "1"));
  expect(await org.entries()).toMatchObject([
    { changes: [{ old_ids: [], new_ids: ["1"], omitted: "cut" }] },
  ]);
});

describe("deleting one side", () => {
  it("records the item's removal under the name that it had", async () => {
    const org = await withMembers(["1", "2"]);
    await org.act(() => db.person.delete({ where: org.key("2") }));
    expect(await org.entries()).toMatchObject([
      { action: "deleted" },
      { user_id: "ada", changes: [{ old_value: ["Ann", "Ben"], new_value: ["Ann"] }] },
    ]);
  });

  it("records the owner's links before its deletion", async () => {
    const org = await withMembers(["1"]);
    await org.act(() => db.project.deleteMany());
    expect(await org.entries()).toMatchObject([
      { action: "member_removed", resource_name: "Apollo", workspace_id: "w" },
      { action: "deleted" },
    ]);
  });

  it("keeps the order of several steps that come before the owner's deletion", async () => {
    const org = await withMembers([]);
    const steps = range(8).map((n) => `step ${n}`);
    const toggle = (n) => (n % 2 ? db.member.deleteMany() : join(db, org, "1"));
    await org.act(() =>
      db.$transaction([
        ...steps.map((reason, n) => withIntent({ reason }, () => toggle(n))),
        db.project.deleteMany(),
      ]),
    );
    expect((await org.entries()).map((entry) => entry.reason)).toEqual([...steps, null]);
  });

  it("does not backdate the removal of a link that outlived its owner", async () => {
    const org = await withMembers(["1"]);
    // A replica's session skips foreign keys, and so the cascade.
    await owner.query(
      `set local session_replication_role = replica;
       delete from sample.projects where organization_id = '${org.id}'`,
    );
    await org.act(() => db.member.deleteMany());
    expect(outline(await org.entries())).toEqual(["deleted project p", "member_removed project p"]);
  });
});

describe("the owner's name and workspace", () => {
  it("are current after a link was made while they were being changed", async () => {
    const org = await withMembers([]);
    await org.given(() =>
      db.$transaction(async (tx) => {
        await tx.project.updateMany({ data: { name: "Gemini", workspaceId: "v" } });
        await join(db, org, "1");
      }),
    );
    await org.act(() => join(db, org, "2"));
    expect(await org.entries()).toMatchObject([{ resource_name: "Gemini", workspace_id: "v" }]);
  });

  it("are known for an owner that is older than the trail", async () => {
    await owner.query("alter table sample.projects disable trigger trailbook_insert");
    onTestFinished(() =>
      owner.query("alter table sample.projects enable always trigger trailbook_insert"),
    );
    const org = await withMembers([]);
    await org.act(() => join(db, org, "1"));
    expect(await org.entries()).toMatchObject([{ resource_name: "Apollo", workspace_id: "w" }]);
  });
});

it("starts each entry from the list that the last one left, when writers commit together", async () => {
  const org = await withMembers([]);
  const [leaving, joining] = ["a", "b"].map((prefix) => range(4).map((n) => `${prefix}${n}`));
  await org.given(async () => {
    await db.person.createMany({ data: [...leaving, ...joining].map(org.row) });
    await setMembers(org, leaving);
  });
  const allWritten = barrier(8);
  const write = (id) => async (tx) => {
    await (joining.includes(id)
      ? join(tx, org, id)
      : tx.member.deleteMany({ where: { personId: id } }));
    await allWritten();
  };
  await org.act(() =>
    Promise.all([...leaving, ...joining].map((id) => db.$transaction(write(id)))),
  );
  const steps = lists(await org.entries());
  expect(steps).toHaveLength(8);
  expect([...steps.map(([before]) => before), joining]).toEqual([
    leaving,
    ...steps.map(([, after]) => after),
  ]);
  expect((await owner.query("select from trailbook_audit.pending_links")).rowCount).toBe(0);
});
