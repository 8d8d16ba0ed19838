// An application's ordinary writes, under the policies that are guessed for it.

import { describe, expect, test } from "vitest";
import { createSaasDatabase } from "./testing/saas/saas-database";

const { db, owner, writer, config, operator, during, told } = await createSaasDatabase();

let count = 0;
async function company() {
  const { id } = await db.company.create({ data: { name: `Company ${++count}` } });
  const board = await db.board.create({ data: { name: "Plans", companyId: id } });
  const card = await db.card.create({ data: { title: "Ship it", boardId: board.id } });
  return { id, board, card, edit: (data) => db.card.update({ where: { id: card.id }, data }) };
}
const user = (firstName) =>
  db.user.create({ data: { firstName, email: `${firstName}${++count}@example.com` } });
const logsOf = (entries) =>
  entries.map(({ log, resource_type, action }) => `${log} ${resource_type} ${action}`);

test("every table is audited or has a reason", () => {
  const excused = Object.entries(config.tables).filter(([, { unaudited }]) => unaudited);
  expect(Object.fromEntries(excused.map(([name, { unaudited }]) => [name, unaudited]))).toEqual({
    Job: expect.stringMatching(/queue/),
    PageView: expect.stringMatching(/Page views/),
    Session: expect.stringMatching(/Sessions/),
  });
  expect(Object.keys(config.tables)).toHaveLength(23);
});

describe("an entry's log", () => {
  test("is the new tenant's for a sign-up, though its settings are inserted first", async () => {
    const member = { user: { create: { email: "cy@example.com", passwordHash: "hush" } } };
    const data = {
      name: "Fresh",
      settings: { create: { smtpPassword: "hush" } },
      memberships: { create: member },
    };
    let id;
    const entries = await during(async () => ({ id } = await db.company.create({ data })));
    expect(entries.map(({ log, summary }) => `${log}: ${summary}`)).toEqual([
      `${id}: Ann created the company settings of company Fresh`,
      `${id}: Ann created company Fresh`,
      "operator: Ann created user cy@example.com",
      `${id}: Ann added user cy@example.com to company Fresh (membership)`,
    ]);
    expect(JSON.stringify(entries)).not.toContain("hush");
  });

  test("is the owner's for settings that are deleted after it, and the operator's for those that have none", async () => {
    const { id, settingsId } = await db.company.create({
      data: { name: "Brief", settings: { create: {} } },
    });
    const entries = await during(async () => {
      await db.$transaction([
        db.company.delete({ where: { id } }),
        db.companySettings.delete({ where: { id: settingsId } }),
      ]);
      await db.companySettings.create({ data: {} });
    });
    expect(logsOf(entries)).toEqual([
      `${id} Company deleted`,
      `${id} CompanySettings deleted`,
      "operator CompanySettings created",
    ]);
  });

  test("is found through a nested create, three steps deep", async () => {
    const { id } = await company();
    const cards = { create: { title: "Pack", tasks: { create: { title: "Find a box" } } } };
    expect(
      await told(() => db.board.create({ data: { name: "Move", companyId: id, cards } })),
    ).toEqual([
      `${id}: Ann created board Move`,
      `${id}: Ann created card Pack in board Move`,
      `${id}: Ann created task Find a box in card Pack`,
    ]);
  });

  test.each(["", "set constraints all immediate;"])(
    "survives a cascade, with the parents' names %s",
    async (mode) => {
      const { id, card } = await company();
      await db.task.create({ data: { title: "Test", cardId: card.id } });
      const entries = await during(() =>
        writer.query(`begin; ${mode} delete from "Company" where id = ${id}; commit`),
      );
      expect(logsOf(entries)).toEqual(
        ["Company", "Board", "Card", "Task"].map((type) => `${id} ${type} deleted`),
      );
      expect(entries[3].parents).toEqual([
        { resource_type: "Card", resource_id: `${card.id}`, resource_name: "Ship it" },
      ]);
      expect(
        (
          await owner.query(
            "select from trailbook_audit.departed union all select from trailbook_audit.pending_rows",
          )
        ).rowCount,
      ).toBe(0);
    },
  );

  test("is each row's own in a job across tenants", async () => {
    const [one, other] = [await company(), await company()];
    const where = { id: { in: [one.card.id, other.card.id] } };
    expect(
      logsOf(await during(() => db.card.updateMany({ where, data: { title: "Late" } }))),
    ).toEqual([`${one.id} Card updated`, `${other.id} Card updated`]);
  });

  test("changes with a move, and neither tenant sees the other's side", async () => {
    const [from, to] = [await company(), await company()];
    await db.board.update({ where: { id: to.board.id }, data: { name: "Theirs" } });
    const task = await db.task.create({ data: { title: "Test", cardId: from.card.id } });
    const entries = await during(async () => {
      await from.edit({ boardId: to.board.id, title: "Taken over" });
      await db.task.delete({ where: { id: task.id } });
    });
    expect(entries.map(({ log, summary }) => `${log}: ${summary}`)).toEqual([
      `${from.id}: Ann moved card Ship it out of this organization`,
      `${to.id}: Ann moved card Taken over into this organization`,
      `${to.id}: Ann deleted task Test in card Taken over`,
    ]);
    expect(JSON.stringify(entries[0])).not.toMatch(/Theirs|Taken/);
    expect(JSON.stringify(entries[1])).not.toMatch(/Plans|Ship/);
  });

  test("is the operator's where the ways disagree or none is given", async () => {
    const [one, other] = [await company(), await company()];
    const order = await db.order.create({ data: { number: 1, companyId: other.id } });
    const entries = await during(async () => {
      for (const data of [
        { boardId: one.board.id },
        { orderId: order.id },
        { boardId: one.board.id, orderId: order.id },
        {},
      ])
        await db.note.create({ data: { body: "Hello", ...data } });
      for (const toId of [one.id, other.id])
        await db.transfer.create({ data: { amount: 1, fromId: one.id, toId } });
    });
    expect(entries.map(({ log }) => log)).toEqual(
      [one.id, other.id, "operator", "operator", one.id, "operator"].map(String),
    );
  });

  test("never has the name of another tenant's record", async () => {
    const [one, other] = [await company(), await company()];
    const order = await db.order.create({ data: { number: 1, companyId: one.id } });
    const product = await db.product.create({ data: { name: "Unannounced", companyId: other.id } });
    const label = await db.label.create({ data: { name: "Unannounced", companyId: other.id } });
    const entries = await during(async () => {
      await db.lineItem.create({ data: { quantity: 1, orderId: order.id, productId: product.id } });
      await one.edit({ labels: { connect: { id: label.id } } });
    });
    expect(entries.map(({ log }) => log)).toEqual([`${one.id}`, `${one.id}`]);
    expect(JSON.stringify(entries)).not.toContain("Unannounced");
  });
});

describe("a sentence", () => {
  test("names the records that a change refers to", async () => {
    const [{ id, edit }, ben] = [await company(), await user("Ben")];
    const done = await db.board.create({ data: { name: "Done", companyId: id } });
    expect(
      await told(async () => {
        await edit({ assigneeId: ben.id });
        await edit({ boardId: done.id });
        await db.user.delete({ where: { id: ben.id } });
      }),
    ).toEqual([
      `${id}: Ann assigned card Ship it to Ben`,
      `${id}: Ann moved card Ship it from board Plans to board Done`,
      "operator: Ann deleted user Ben",
      `${id}: Ann unassigned Ben from card Ship it`,
    ]);
  });

  test("puts a line item in its order's history", async () => {
    const { id: companyId } = await company();
    const order = await db.order.create({ data: { number: 1042, companyId } });
    const product = await db.product.create({ data: { name: "Widget", companyId } });
    const [entry] = await during(() =>
      db.lineItem.create({ data: { quantity: 2, orderId: order.id, productId: product.id } }),
    );
    expect(entry.summary).toBe("Ann added product Widget to order 1042 (line item)");
    expect(entry.parents[0]).toEqual({
      resource_type: "Order",
      resource_id: `${order.id}`,
      resource_name: "1042",
    });
    expect(entry.changes).toContainEqual(
      expect.objectContaining({ field: "productId", new_label: "Widget" }),
    );
  });

  test("reads deletedAt as deleted and restored", async () => {
    const { edit } = await company();
    const entries = await during(async () => {
      for (const deletedAt of [new Date(0), new Date(1), null]) await edit({ deletedAt });
    });
    expect(entries.map(({ action, operation }) => `${action} ${operation}`)).toEqual([
      "deleted update",
      "updated update",
      "restored update",
    ]);
  });
});

describe("a list", () => {
  test("is in both histories, and setting it again makes no entry", async () => {
    const { id, card, edit } = await company();
    const [urgent, later] = await db.label.createManyAndReturn({
      data: ["urgent", "later"].map((name) => ({ name, companyId: id })),
    });
    const entries = await during(async () => {
      for (const labels of [[urgent], [urgent], [later], []])
        await edit({ labels: { set: labels.map(({ id }) => ({ id })) } });
    });
    expect(entries.map(({ summary }) => summary)).toEqual([
      "Ann added label urgent to card Ship it",
      "Ann changed the labels of card Ship it: added later, removed urgent",
      "Ann removed label later from card Ship it",
    ]);
    expect(entries[0]).toMatchObject({
      log: `${id}`,
      resource_id: `${card.id}`,
      parents: [{ resource_type: "Label", resource_id: `${urgent.id}` }],
    });
  });

  test("of an explicit link table is the same", async () => {
    const [{ id, edit }, ben] = [await company(), await user("Ben")];
    const set = () => edit({ watchers: { deleteMany: {}, create: { userId: ben.id } } });
    expect(await told(() => set().then(set))).toEqual([
      `${id}: Ann added user Ben to the watchers of card Ship it`,
    ]);
  });

  test("whose links have more columns records those, and nothing when it is set as it was", async () => {
    const [{ id }, ben] = [await company(), await user("Ben")];
    const set = (create) =>
      db.company.update({ where: { id }, data: { memberships: { deleteMany: {}, create } } });
    const entries = await during(async () => {
      for (const role of ["member", "member", "admin"]) await set({ userId: ben.id, role });
      await set([]);
    });
    expect(entries.map(({ action }) => action)).toEqual(["created", "updated", "deleted"]);
    expect(entries[1].changes).toContainEqual({
      field: "role",
      op: "update",
      old_value: "member",
      new_value: "admin",
    });
    expect(entries[2].summary).toMatch(/^Ann removed user Ben from company/);
  });
});

describe("a value", () => {
  test("of a secret key is never shown, and its record has one history", async () => {
    const { id: companyId } = await company();
    const entries = await during(async () => {
      await db.apiToken.create({ data: { token: "hush", name: "CI", companyId } });
      await db.apiToken.delete({ where: { token: "hush" } });
    });
    expect(JSON.stringify(entries)).not.toContain("hush");
    expect(entries.map(({ resource_id }) => resource_id)).toEqual(
      Array(2).fill(entries[0].resource_id),
    );
  });

  test("of a unique index serves as the key", async () => {
    expect(
      await during(() => db.coupon.create({ data: { code: "SPRING", percent: 5 } })),
    ).toMatchObject([{ log: "operator", resource_id: "SPRING" }]);
  });

  test("of a file is its size, and of a DateTime has a zone", async () => {
    const { card, edit } = await company();
    const [file, due] = await during(async () => {
      await db.attachment.create({
        data: { fileName: "a.pdf", content: Buffer.from("pdf"), cardId: card.id },
      });
      await edit({ dueAt: new Date("2026-01-02T03:04:05.678Z") });
    });
    expect(file.changes).toContainEqual(
      expect.objectContaining({ field: "content", omitted: "bulky" }),
    );
    expect(due.changes).toMatchObject([{ new_value: "2026-01-02T03:04:05.678+00:00" }]);
  });
});

test("a record's present state has its references and lists, in its own tenant alone", async () => {
  const { id, card, edit } = await company();
  await edit({ labels: { create: { name: "urgent", companyId: id } } });
  const stateIn = async (log) =>
    (
      await owner.query("select trailbook_audit.current_record($1, 'Card', $2) as now", [
        log,
        card.id,
      ])
    ).rows[0].now;
  expect(await stateIn(id)).toEqual(
    expect.arrayContaining([
      expect.objectContaining({ field: "boardId", new_label: "Plans" }),
      expect.objectContaining({ field: "labels", new_value: ["urgent"] }),
    ]),
  );
  expect([await stateIn(id - 1), await stateIn(operator)]).toEqual([null, null]);
});

test("tenants are found by a piece of their name", async () => {
  const { id } = await db.company.create({ data: { name: "Zebra Works" } });
  expect(
    (await owner.query("select * from trailbook_audit.find_tenants(null, 'zEbRa', 5)")).rows,
  ).toEqual([{ id: `${id}`, name: "Zebra Works" }]);
});
