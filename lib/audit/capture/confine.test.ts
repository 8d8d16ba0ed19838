import { describe, expect, it } from "vitest";
import { acrossOrganizations } from "../../../packages/prisma/src/context";
import { createSampleDatabase } from "./testing/sample-database";

const { db, app, newOrganization } = await createSampleDatabase();

async function populated() {
  const org = newOrganization();
  await org.given(async () => {
    await db.person.createMany({ data: [{ ...org.row("a"), email: org.id }, org.row("b")] });
    await db.project.create({
      data: {
        ...org.row("p"),
        tasks: { create: { id: "t", title: "Task" } },
        members: { create: { personId: "a" } },
      },
    });
  });
  return org;
}

describe("reads", () => {
  it.each([
    ["findMany", (where) => db.person.findMany({ where }), []],
    ["findFirst", (where) => db.person.findFirst({ where }), null],
    ["count", (where) => db.person.count({ where }), 0],
    ["aggregate", (where) => db.person.aggregate({ where, _count: true }), { _count: 0 }],
    ["groupBy", (where) => db.person.groupBy({ where, by: ["name"] }), []],
  ])("%s finds nothing of another tenant, whatever the filter", async (_, read, nothing) => {
    const other = await populated();
    const theirs = { organizationId: other.id };
    for (const where of [
      undefined,
      theirs,
      { organizationId: undefined },
      { organizationId: { not: "" } },
      { OR: [theirs] },
      { ...theirs, AND: { name: "a" } },
      { ...theirs, AND: [{ name: "a" }] },
    ]) {
      expect(await other.act(() => read(where))).not.toEqual(nothing);
      expect(await newOrganization().act(() => read(where))).toEqual(nothing);
    }
  });

  it.each([
    ["a key of its own", (org) => ({ email: org.id })],
    ["a key that holds the tenant", (org) => org.key("a")],
    ["a key beside the tenant", (org) => ({ email: org.id, organizationId: org.id })],
  ])("by %s stay apart when Prisma merges them into one query", async (_, key) => {
    const [one, two] = [await populated(), await populated()];
    const find = (reader, org) => reader.act(() => db.person.findUnique({ where: key(org) }));
    const found = await Promise.all([
      find(one, one),
      find(two, one),
      find(two, two),
      find(one, two),
    ]);
    expect(found.map((person) => person?.organizationId)).toEqual([
      one.id,
      undefined,
      two.id,
      undefined,
    ]);
  });

  it("that must find a record fail only for the tenant that may not see it", async () => {
    const [one, two] = [await populated(), newOrganization()];
    const query = { where: one.key("a"), select: { name: true } };
    const outcomes = await Promise.allSettled(
      [two, one, one].map((reader) => reader.act(() => db.person.findUniqueOrThrow(query))),
    );
    expect(outcomes).toMatchObject([
      { reason: { code: "P2025" } },
      { value: { name: "a" } },
      { value: { name: "a" } },
    ]);
  });

  it("include only the tenant's related rows", async () => {
    const [org] = [await populated(), await populated()];
    const projects = await org.act(() => db.project.findMany({ include: { tasks: true } }));
    expect(projects).toMatchObject([
      { organizationId: org.id, tasks: [{ organizationId: org.id }] },
    ]);
  });

  it("cannot follow a relation from another tenant's record", async () => {
    const other = await populated();
    const tasks = () => db.project.findUnique({ where: other.key("p") }).tasks();
    expect(await other.act(tasks)).toHaveLength(1);
    expect(await newOrganization().act(tasks)).toBeNull();
  });

  it("reach any tenant inside acrossOrganizations", async () => {
    const other = await populated();
    const found = await acrossOrganizations(() =>
      db.person.findUnique({ where: { email: other.id } }),
    );
    expect(found).toMatchObject({ organizationId: other.id });
  });
});

describe("writes to another tenant", () => {
  const OUTSIDE = /outside the actor's organization/;
  const NOT_FOUND = /No record was found/;

  it.each([
    ["create", OUTSIDE, (other) => db.person.create({ data: other.row("c") })],
    [
      "createMany",
      OUTSIDE,
      (other, own) => db.person.createMany({ data: [own.row("c"), other.row("c")] }),
    ],
    [
      "update",
      NOT_FOUND,
      (other) => db.person.update({ where: other.key("a"), data: { name: "X" } }),
    ],
    ["delete", NOT_FOUND, (other) => db.person.delete({ where: { email: other.id } })],
    [
      "upsert",
      OUTSIDE,
      (other) => db.person.upsert({ where: other.key("c"), create: other.row("c"), update: {} }),
    ],
    ["a link", OUTSIDE, (other) => db.member.create({ data: other.link("p", "b") })],
    [
      "giving a row away",
      OUTSIDE,
      (other, own) => db.person.update({ where: own.key("b"), data: other.row("c") }),
    ],
    [
      "a nested create",
      OUTSIDE,
      (other) => db.task.create({ data: { title: "X", project: { create: other.row("q") } } }),
    ],
    [
      "a nested connect to their parent",
      OUTSIDE,
      (other) => db.task.create({ data: { title: "X", project: { connect: other.key("p") } } }),
    ],
    [
      "a nested connect that takes their child",
      OUTSIDE,
      (other, own) =>
        db.project.update({
          where: own.key("p"),
          data: { tasks: { deleteMany: {}, connect: other.key("t") } },
        }),
    ],
    [
      "a raw update, even one that changes nothing",
      OUTSIDE,
      (other) =>
        db.$executeRaw`update sample.people set name = name where organization_id = ${other.id}`,
    ],
    [
      "a raw delete of links",
      OUTSIDE,
      (other) => db.$executeRaw`delete from sample.members where organization_id = ${other.id}`,
    ],
    [
      "a raw update of links, even one that changes nothing",
      OUTSIDE,
      (other) =>
        db.$queryRaw`update sample.members set person_id = person_id where organization_id = ${other.id} returning *`,
    ],
    ["a TRUNCATE", OUTSIDE, () => db.$executeRaw`truncate sample.tasks cascade`],
    [
      "a write inside acrossOrganizations",
      NOT_FOUND,
      (other) => acrossOrganizations(() => db.person.delete({ where: other.key("a") })),
    ],
  ])("are refused: %s", async (_, error, write) => {
    const [own, other] = [await populated(), await populated()];
    await expect(own.act(() => write(other, own))).rejects.toThrow(error);
    expect([...(await own.entries()), ...(await other.entries())]).toEqual([]);
  });

  it("are left out of updateMany and deleteMany", async () => {
    const [own, other] = [await populated(), await populated()];
    expect(await own.act(() => db.person.updateMany({ data: { name: "X" } }))).toEqual({
      count: 2,
    });
    expect(await own.act(() => db.person.deleteMany())).toEqual({ count: 2 });
    expect(await other.entries()).toEqual([]);
  });

  it("do not return their row from an upsert that matches it", async () => {
    const [own, other] = [await populated(), await populated()];
    const upsert = { where: { email: other.id }, create: own.row("c"), update: { name: "X" } };
    expect(await own.act(() => db.person.upsert(upsert))).toMatchObject(own.row("c"));
    expect(await other.entries()).toEqual([]);
  });

  it("show each tenant only its own side when an operator moves a row", async () => {
    const [from, to] = [await populated(), newOrganization()];
    await app.query(
      "update sample.people set organization_id = $2, name = 'New' where organization_id = $1 and id = 'b'",
      [from.id, to.id],
    );
    expect(await from.entries()).toMatchObject([{ action: "deleted", resource_name: "b" }]);
    expect(await to.entries()).toMatchObject([{ action: "created", resource_name: "New" }]);
  });
});
