import { describe, expect, it } from "vitest";
import { outline, range } from "./testing/helpers";
import { createSampleDatabase } from "./testing/sample-database";

const { db, owner, newOrganization } = await createSampleDatabase();

function createTree(org) {
  const comments = { create: { id: "c", body: "Hello" } };
  return db.project.create({
    data: { ...org.row("p"), tasks: { create: { id: "t", title: "Task", comments } } },
  });
}

describe("nested writes", () => {
  it("records each of three levels that one call creates", async () => {
    const org = newOrganization();
    await org.act(() => createTree(org));
    const entries = await org.entries();
    expect(outline(entries)).toEqual(["created project p", "created task t", "created comment c"]);
    expect(entries.map((entry) => entry.user_id)).toEqual(["ada", "ada", "ada"]);
  });

  it("records nested updates and deletes, but not the parent that they leave as it was", async () => {
    const org = newOrganization();
    await org.given(() => createTree(org));
    const update = { where: org.key("t"), data: { title: "New", comments: { deleteMany: {} } } };
    await org.act(() => db.project.update({ where: org.key("p"), data: { tasks: { update } } }));
    expect(outline(await org.entries()).sort()).toEqual(["deleted comment c", "updated task t"]);
  });
});

describe("bulk writes", () => {
  const thousand = (org) => range(1000).map((index) => org.row(`${index}`));

  it.each(["createMany", "createManyAndReturn"])("records each row of %s", async (operation) => {
    const org = newOrganization();
    await org.act(() => db.person[operation]({ data: thousand(org) }));
    expect(outline(await org.entries())).toEqual(range(1000).map((id) => `created person ${id}`));
  });

  it.each(["updateMany", "updateManyAndReturn"])(
    "records each row that %s changes, with its own old value",
    async (operation) => {
      const org = newOrganization();
      await org.given(() => db.person.createMany({ data: thousand(org) }));
      await org.act(() => db.person[operation]({ data: { name: "7" } }));
      const entries = await org.entries();
      expect(
        Object.fromEntries(entries.map((entry) => [entry.resource_id, entry.changes])),
      ).toEqual(
        Object.fromEntries(
          range(1000)
            .filter((id) => id !== 7)
            .map((id) => [
              id,
              [{ field: "name", op: "update", old_value: `${id}`, new_value: "7" }],
            ]),
        ),
      );
      expect(entries).toHaveLength(999);
    },
  );

  it("records each row of deleteMany", async () => {
    const org = newOrganization();
    await org.given(() => db.person.createMany({ data: thousand(org) }));
    await org.act(() => db.person.deleteMany());
    const expected = range(1000).map((id) => `deleted person ${id}`);
    expect(outline(await org.entries()).sort()).toEqual(expected.sort());
  });

  it("does not record the duplicates that createMany skips", async () => {
    const org = newOrganization();
    await org.given(() => db.person.create({ data: org.row("a") }));
    const data = [org.row("a"), org.row("b")];
    await org.act(() => db.person.createMany({ data, skipDuplicates: true }));
    expect(outline(await org.entries())).toEqual(["created person b"]);
  });

  it("records an upsert as whichever it turned out to be", async () => {
    const org = newOrganization();
    const upsert = { where: org.key("a"), create: org.row("a"), update: { name: "New" } };
    for (let time = 0; time < 3; time++) await org.act(() => db.person.upsert(upsert));
    expect(outline(await org.entries())).toEqual(["created person a", "updated person a"]);
  });
});

describe("raw SQL", () => {
  const insert = "insert into sample.people (organization_id, id, name) values ($1, 'a', 'A')";

  it.each([
    ["$executeRaw", (id) => db.$executeRaw`insert into sample.people values (${id}, 'a', 'A')`],
    [
      "$queryRaw",
      (id) => db.$queryRaw`insert into sample.people values (${id}, 'a', 'A') returning id`,
    ],
    ["$executeRawUnsafe", (id) => db.$executeRawUnsafe(insert, id)],
    ["$queryRawUnsafe", (id) => db.$queryRawUnsafe(`${insert} returning id`, id)],
    ["a statement with a semicolon", (id) => db.$executeRawUnsafe(`${insert};\n`, id)],
    ["a statement with a line comment", (id) => db.$executeRawUnsafe(`${insert} -- note`, id)],
    ["a statement with a block comment", (id) => db.$executeRawUnsafe(`${insert} /* note */`, id)],
    [
      "a DO block",
      (id) => db.$executeRawUnsafe(`do $$ begin ${insert.replace("$1", `'${id}'`)}; end $$`),
    ],
  ])("records %s with its actor", async (_, write) => {
    const org = newOrganization();
    await org.act(() => write(org.id));
    expect(await org.entries()).toMatchObject([
      { action: "created", resource_id: "a", user_id: "ada" },
    ]);
  });

  it.each([
    [
      "ON CONFLICT",
      `insert into sample.people values ($1, 'a', 'New'), ($1, 'b', 'New')
       on conflict (organization_id, id) do update set name = excluded.name`,
    ],
    [
      "MERGE",
      `merge into sample.people using (values ('a'), ('b')) given (id)
       on organization_id = $1 and people.id = given.id
       when matched then update set name = 'New'
       when not matched then insert values ($1, given.id, 'New')`,
    ],
    [
      "a writing CTE",
      `with renamed as (update sample.people set name = 'New' where organization_id = $1)
       insert into sample.people values ($1, 'b', 'New')`,
    ],
  ])("records both the update and the insert of %s", async (_, sql) => {
    const org = newOrganization();
    await org.given(() => db.person.create({ data: org.row("a") }));
    await org.act(() => db.$executeRawUnsafe(sql, org.id));
    expect(outline(await org.entries()).sort()).toEqual(["created person b", "updated person a"]);
  });

  it("records every row and link that TRUNCATE removes", async () => {
    await owner.query("truncate sample.projects cascade");
    const org = newOrganization();
    await org.given(async () => {
      await createTree(org);
      await db.person.create({ data: org.row("a") });
      await db.member.create({ data: org.link("p", "a") });
    });
    await org.act(() => db.$executeRaw`truncate sample.projects cascade`);
    const entries = await org.entries();
    expect(outline(entries).sort()).toEqual([
      "deleted comment c",
      "deleted project p",
      "deleted task t",
      "member_removed project p",
    ]);
    expect(entries.map((entry) => entry.user_id)).toEqual(Array(4).fill("ada"));
  });
});

describe("cascades", () => {
  it("records cascading children at every level, with the actor and their parent's name", async () => {
    const org = newOrganization();
    await org.given(() => createTree(org));
    await org.actAs("bob", () => db.project.delete({ where: org.key("p") }));
    expect(await org.entries()).toMatchObject([
      { action: "deleted", resource_id: "p", user_id: "bob" },
      { action: "deleted", resource_id: "t", user_id: "bob", parents: [{ resource_name: "p" }] },
      { action: "deleted", resource_id: "c", user_id: "bob", parents: [{ resource_name: "Task" }] },
    ]);
  });

  it("records a child that is set null, with the actor and the name that it lost", async () => {
    const org = newOrganization();
    await org.given(async () => {
      await createTree(org);
      await db.person.create({ data: { ...org.row("a"), name: "Alice" } });
      await db.task.updateMany({ data: { assigneeId: "a" } });
    });
    await org.actAs("bob", () => db.person.delete({ where: org.key("a") }));
    const entries = await org.entries();
    expect(outline(entries)).toEqual(["deleted person a", "updated task t"]);
    expect(entries[1]).toMatchObject({
      user_id: "bob",
      changes: [{ field: "assignee_id", old_value: "a", old_label: "Alice", new_value: null }],
    });
  });

  it("ends with the deletion of a child that one statement sets null and then deletes", async () => {
    const org = newOrganization();
    const task = (id, assigneeId, authorId) => ({
      organizationId: org.id,
      projectId: "p",
      title: id,
      id,
      assigneeId,
      authorId,
    });
    await org.given(async () => {
      await db.project.create({ data: org.row("p") });
      await db.person.createMany({ data: [org.row("a"), org.row("b")] });
      await db.task.createMany({ data: [task("t", "a", "b"), task("u", "b", "a")] });
    });
    await org.act(() => db.person.deleteMany());
    const entries = (await org.entries()).filter((entry) => entry.resource_type === "task");
    const lastActions = Object.fromEntries(
      entries.map((entry) => [entry.resource_id, entry.action]),
    );
    expect(entries).toHaveLength(3);
    expect(lastActions).toEqual({ t: "deleted", u: "deleted" });
  });
});
