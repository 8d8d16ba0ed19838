import { describe, expect, it } from "vitest";
import { acrossOrganizations, withActor } from "../../../packages/prisma/src/context";
import { outline } from "./testing/helpers";
import { createSampleDatabase } from "./testing/sample-database";

const { db, app, appRole, newOrganization } = await createSampleDatabase();

const EVENT = { action: "login", module: "security", resourceType: "person", resourceId: "a" };

async function populated() {
  const org = newOrganization();
  const project = { ...org.row("p"), tasks: { create: { title: "Task" } } };
  await org.given(() =>
    db.person.create({
      data: { ...org.row("a"), memberships: { create: { project: { create: project } } } },
    }),
  );
  return org;
}

describe("without an actor", () => {
  describe.each([
    ["a create", (client, org) => client.person.create({ data: org.row("c") })],
    ["an updateMany", (client) => client.person.updateMany({ data: { name: "New" } })],
    ["a deleteMany", (client) => client.member.deleteMany()],
    ["raw SQL on rows", (client) => client.$executeRaw`update sample.people set name = 'New'`],
    ["raw SQL on links", (client) => client.$queryRaw`delete from sample.members returning 1`],
    ["a TRUNCATE", (client) => client.$executeRaw`truncate sample.tasks cascade`],
    ["an event", (client) => client.$recordEvent(EVENT)],
  ])("%s", (_, write) => {
    it.each([
      ["on its own", (org) => write(db, org)],
      ["in an interactive transaction", (org) => db.$transaction((tx) => write(tx, org))],
      ["across organizations", (org) => acrossOrganizations(() => write(db, org))],
      [
        "in a batch, after a write that has one",
        (org) =>
          db.$transaction([
            org.act(() => db.project.create({ data: org.row("q") })),
            write(db, org),
          ]),
      ],
    ])("is refused %s", async (_, run) => {
      const org = await populated();
      await expect(run(org)).rejects.toThrow(/has no actor/);
      expect(await org.entries()).toEqual([]);
    });
  });

  it("a read is refused", async () => {
    await expect(db.person.findMany()).rejects.toThrow(/has no actor/);
  });

  it("an unaudited model can be used", async () => {
    await db.counter.create({ data: { id: "visits", value: 1 } });
    expect(await db.counter.findMany()).toEqual([{ id: "visits", value: 1 }]);
  });
});

it.each(["", undefined])("refuses an actor whose organization is %j", (organizationId) => {
  const actor = { type: "user", name: "Ada", organizationId };
  expect(() => withActor({ actor }, () => {})).toThrow(/no organization/);
});

it.each(["database", "external"])("refuses an actor that claims the type %s", async (type) => {
  const org = newOrganization();
  const write = () => db.person.create({ data: org.row("a") });
  await expect(withActor({ actor: { ...org.actor, type } }, write)).rejects.toThrow(/no actor/);
});

describe("text that looks like the context comment", () => {
  const lookalike = (org) => {
    const context = { organization_id: org.id, actor_type: "user", user_id: "someone else" };
    return `/*trailbook='${Buffer.from(JSON.stringify(context)).toString("hex")}'*/`;
  };
  const insert = (org) => `insert into sample.people select '${org.id}', 'a',`;

  describe.each([
    ["in a quoted value", (org) => `${insert(org)} '${lookalike(org).replaceAll("'", "''")}'`],
    ["in a dollar-quoted value", (org) => `${insert(org)} $text$${lookalike(org)}$text$`],
    ["at the start of the statement", (org) => `${lookalike(org)} ${insert(org)} 'A'`],
    [
      "before another library's comment",
      (org) => `${insert(org)} $text$${lookalike(org)}$text$ /*route='x'*/`,
    ],
  ])("%s", (_, sql) => {
    it("does not replace the actor", async () => {
      const org = newOrganization();
      await org.act(() => db.$executeRawUnsafe(sql(org)));
      expect(await org.entries()).toMatchObject([{ user_id: "ada" }]);
    });

    it("does not give an actor to a write from outside", async () => {
      const org = newOrganization();
      await app.query(sql(org));
      expect(await org.entries()).toMatchObject([{ actor_type: "database", user_name: appRole }]);
    });
  });

  it("does not stand in for a missing actor, even at the end of raw SQL", async () => {
    const org = newOrganization();
    const write = db.$executeRawUnsafe(`${insert(org)} 'A' ${lookalike(org)}`);
    await expect(write).rejects.toThrow(/has no actor/);
  });

  it("is stored as the text that it is", async () => {
    const org = newOrganization();
    await org.act(() => db.person.create({ data: { ...org.row("a"), name: lookalike(org) } }));
    const entries = await org.entries();
    expect(outline(entries)).toEqual(["created person a"]);
    expect(entries[0]).toMatchObject({ user_id: "ada", resource_name: lookalike(org) });
  });
});
