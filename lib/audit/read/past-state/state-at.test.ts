import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { whileBlocked } from "../../../db/testing/while-blocked";
import { createSampleDatabase } from "../../capture/testing/sample-database";
import { stateAt } from "./state-at";

const { db, app, owner, newOrganization } = await createSampleDatabase();

function stateOf(org, query = {}, scope = {}) {
  const reader = { pool: app, scope: { organizationIds: [org.id], ...scope } };
  return stateAt(reader, { resource_type: "project", resource_id: "p", ...query });
}

const create = (org, data = {}) => db.project.create({ data: { ...org.row("p"), ...data } });
const update = (org, data) => db.project.update({ where: org.key("p"), data });
const remove = () => db.project.deleteMany({});

/** An organization in which each of `writes` was made in turn, by user0, user1 and so on. */
async function historyOf(...writes) {
  const org = newOrganization();
  for (const [index, write] of writes.entries()) await org.actAs(`user${index}`, () => write(org));
  return { org, ids: (await org.entries()).map(({ id }) => id) };
}

/** The database's time, once no later entry can share it. */
async function instant() {
  const { rows } = await owner.query(
    "select date_trunc('milliseconds', clock_timestamp()) as now, pg_sleep(0.002)",
  );
  return rows[0].now.toISOString();
}

test("is what the table held, after any sequence of writes", async () => {
  const people = ["1", "2", "3"];
  // Few keys, so that successive values overlap.
  const key = fc.constantFrom("a", "b", "a.b", "\\", "");
  const leaf = fc.constantFrom(null, 0, 1.5, "é", true, [], [1, { "a.b": {} }], {});
  const objectOf = (value) => fc.dictionary(key, value, { maxKeys: 3, noNullPrototype: true });
  const object = objectOf(fc.oneof(leaf, objectOf(fc.oneof(leaf, objectOf(leaf)))));
  const fields = fc.record(
    {
      name: fc.constantFrom("Apollo", "Gemini"),
      tags: fc.subarray(["x", "y"]),
      budget: fc.constantFrom(null, "12.5"),
      doorCode: fc.constantFrom(null, "canary"),
      settings: fc.oneof({ arbitrary: object, weight: 5 }, fc.constantFrom([], "text", 1)),
    },
    { requiredKeys: ["settings"] },
  );
  const save = (org, data) =>
    db.project.upsert({ where: org.key("p"), create: { ...org.row("p"), ...data }, update: data });
  const link = (org, ids) => db.member.createMany({ data: ids.map((id) => org.link("p", id)) });
  const WRITES = {
    save,
    remove,
    relink: (org, data, ids) =>
      db.$transaction([save(org, data), db.member.deleteMany({}), link(org, ids)]),
    replace: (org, data, ids) => db.$transaction([remove(), create(org, data), link(org, ids)]),
  };
  const step = fc.tuple(
    fc.constantFrom("save", ...Object.keys(WRITES)),
    fields,
    fc.subarray(people),
  );

  async function snapshot(org) {
    const { rows } = await owner.query(
      `select name, tags, budget::float8, settings, workspace_id, views, due_at, array(
         select person_id from sample.members where organization_id = $1 order by 1
       ) as members from sample.projects where organization_id = $1`,
      [org.id],
    );
    return { row: rows[0], at: await instant() };
  }

  const property = fc.asyncProperty(
    fc.array(step, { minLength: 3, maxLength: 8 }),
    async (steps) => {
      const { org } = await historyOf((org) => db.person.createMany({ data: people.map(org.row) }));
      const snapshots = [await snapshot(org)];
      for (const [name, data, ids] of steps) {
        await org.act(() => WRITES[name](org, data, ids));
        snapshots.push(await snapshot(org));
      }
      for (const { row, at } of snapshots) {
        const { exists, state } = await stateOf(org, { at });
        expect(exists).toBe(row !== undefined);
        // A deleted record's empty list has left no trace.
        expect(state && { members: [], ...state }).toEqual(row ? { ...row, reply: null } : null);
      }
    },
  );
  await fc.assert(property, { seed: 20261220, numRuns: 40 });
});

describe("a value that was not kept is unknown", () => {
  const long = "x".repeat(10_001);

  test.each([
    ["a secret", "door_code", { doorCode: "canary" }, { doorCode: "other" }],
    ["a bulky field", "document", { document: ["canary"] }, { document: [1] }],
    ["a secret in JSON", "settings.token", { settings: { token: "canary" } }, { settings: {} }],
    ["a long text", "settings.a", { settings: { a: `canary${long}` } }, { settings: { a: 1 } }],
    [
      "a long flattened text",
      "reply",
      { reply: { body: `canary${long}` } },
      { reply: { body: "b" } },
    ],
  ])("for %s", async (_, field, before, after) => {
    const { org, ids } = await historyOf(
      (org) => create(org, before),
      (org) => update(org, after),
    );
    const past = await stateOf(org, { entry: ids[0] });
    expect(past.unknown_fields).toContain(field);
    expect(past.state).not.toHaveProperty(field);
    expect(JSON.stringify(past)).not.toContain("canary");
  });

  test("in today's row too, beside the members that are known", async () => {
    const { org } = await historyOf((org) => create(org, { settings: { a: 1, token: "canary" } }));
    const { state, unknown_fields } = await stateOf(org);
    expect(state.settings).toEqual({ a: 1 });
    expect(unknown_fields).toContain("settings.token");
  });
});

test("each field names who had last set it", async () => {
  const { org, ids } = await historyOf(
    (org) => create(org, { settings: { a: 1, ab: 1 } }),
    (org) => update(org, { settings: { a: 2, ab: 1 } }),
    (org) => update(org, { name: "Apollo" }),
    (org) => update(org, { name: "Later" }),
  );
  const { fields } = await stateOf(org, { entry: ids[2] });
  expect(
    Object.fromEntries(fields.map(({ field, set_by }) => [field, set_by.actor])),
  ).toMatchObject({
    name: "user2",
    "settings.a": "user1",
    "settings.ab": "user0",
  });
});

test("a deleted record is there until its deletion", async () => {
  const { org, ids } = await historyOf(create, remove);
  expect(await stateOf(org, { entry: ids[0] })).toMatchObject({
    exists: true,
    state: { name: "p" },
  });
  expect(await stateOf(org)).toMatchObject({ exists: false, state: null, fields: [] });
});

test("a record with a composite key is found by its id in the trail", async () => {
  const { org } = await historyOf((org) =>
    db.stock.create({ data: { tenant: org.id, depot: "a:b", shelf: 1, quantity: 5 } }),
  );
  const [{ resource_id }] = await org.entries();
  const { state } = await stateOf(org, { resource_type: "Stock", resource_id });
  expect(state).toEqual({ "qty.on_hand": 5 });
});

describe("access", () => {
  const edited = () => historyOf(create, (org) => update(org, { name: "Apollo" }));

  test("a scope that holds the whole history is enough", async () => {
    const { org } = await edited();
    expect((await stateOf(org, {}, { slices: [{ modules: ["work"] }] })).exists).toBe(true);
  });

  test.each([[{ actorIds: ["user1"] }], [{ modules: ["people"] }], [{ workspaceIds: ["w"] }]])(
    "the slice %j, which holds less, is refused",
    async (slice) => {
      const { org } = await edited();
      await expect(stateOf(org, {}, { slices: [slice] })).rejects.toMatchObject({ status: 403 });
    },
  );

  test("another tenant's record does not exist", async () => {
    await edited();
    expect(await stateOf(newOrganization())).toMatchObject({ exists: false, state: null });
  });

  test("another tenant's organization or entry is a 404", async () => {
    const [{ org }, other] = [await edited(), await edited()];
    for (const query of [{ organization_id: other.org.id }, { entry: other.ids[0] }])
      await expect(stateOf(org, query)).rejects.toMatchObject({ status: 404 });
  });
});

test("a change that commits during the read is not taken for part of the past", async () => {
  const { org, ids } = await historyOf(create);
  const { rows } = await owner.query(
    "select name from trailbook_audit.audited_tables where policy ->> 'type' = 'project'",
  );
  const before = `lock trailbook_audit.audited_tables;
    update ${rows[0].name} set name = 'Renamed' where organization_id = '${org.id}'`;
  const { state } = await whileBlocked(owner, { before }, () => stateOf(org, { entry: ids[0] }));
  expect(state.name).toBe("p");
});
