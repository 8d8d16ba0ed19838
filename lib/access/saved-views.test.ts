import { beforeEach, expect, test } from "vitest";
import { listEntries } from "../audit/read/results/list-entries";
import { parseList } from "../audit/read/testing/trail";
import { db, runtime } from "../db/runtime";
import { createTestDatabase } from "../db/testing/test-database";
import { createTenant } from "../forms/undo/testing/tenant";
import { deleteView, listViews, saveView } from "./saved-views";
import { trailReader } from "./trail-reader";
import { actAs } from "./viewer";

await createTestDatabase();
let org, ada, bo;
beforeEach(async () => {
  org = await createTenant();
  [ada, bo] = [org.admin, await org.addViewer("Bo", ["audit_logs:read"])];
});

const save = (viewer, view = {}) =>
  actAs(viewer, () =>
    saveView(viewer, { name: "Mine", query: "action=created", shared: false, ...view }),
  );
const saved = async (viewer) => (await listViews(viewer)).filter(({ note }) => note);

async function eventsIn(name) {
  const { query } = (await listViews(ada)).find((view) => view.name === name);
  const { entries } = await listEntries(await trailReader(ada), parseList(query));
  return entries.map(({ event, resource_name }) => `${event} ${resource_name}`);
}

test("the built-in views are valid filters", async () => {
  const views = await listViews(bo);
  expect(views.map(({ name }) => name)).toEqual([
    "Permission changes",
    "Self-granted access",
    "Failed sign-ins",
    "Deletions",
    "Exports",
  ]);
  for (const { query } of views) expect(parseList(query)).not.toEqual({});
});

test("Self-granted access has what someone gave themselves, and not what they gave others", async () => {
  const organizationId = ada.actor.organizationId;
  const { id: roleId } = await org.add("role", { name: "Sales", permissions: [] });
  const data = [ada, bo].map(({ userId }) => ({ organizationId, userId, roleId }));
  await actAs(bo, () => db.userRole.createMany({ data }));
  expect(await eventsIn("Self-granted access")).toEqual(["user.role_assigned Bo"]);
});

test("Permission changes has a role's edits, and not a contact's", async () => {
  await org.change("role", { id: bo.roleId }, { permissions: [] });
  await org.add("contact", { name: "Grace" });
  expect((await eventsIn("Permission changes"))[0]).toBe("role.updated Bo");
});

test("a view is saved in our spelling, for its owner alone", async () => {
  await save(ada, { query: "entity=Team" });
  expect(await saved(ada)).toEqual([
    { id: expect.any(String), name: "Mine", query: "resource_type=Team", note: "Only you" },
  ]);
  expect(await saved(bo)).toEqual([]);
});

test("a shared view reaches the organization and no other", async () => {
  await save(bo, { shared: true });
  expect(await saved(ada)).toEqual([{ name: "Mine", query: "action=created", note: "Bo" }]);
  expect(await saved((await createTenant()).admin)).toEqual([]);
});

/** Every stored entry, which is all that the feed, the API, exports and streams can tell. */
async function wholeTrail() {
  const { rows } = await runtime().pool.query(
    "select * from trailbook_audit.entries where organization_id = $1",
    [ada.actor.organizationId],
  );
  return JSON.stringify(rows);
}

async function viewEntries() {
  const { entries } = await listEntries(await trailReader(ada), { resource_type: ["saved_view"] });
  return entries.reverse();
}

test("the trail tells that a private view was saved, changed and deleted, and not what it holds", async () => {
  await save(bo, { name: "Suspect", query: "q=embezzle" });
  await save(bo, { name: "Suspect", query: "q=bribe" });
  const [{ id }] = await saved(bo);
  const { rows } = await runtime().pool.query(
    "select trailbook_audit.current_record($1, 'saved_view', $2)::text as record",
    [ada.actor.organizationId, id],
  );
  await actAs(bo, () => deleteView(bo, id));
  expect((await viewEntries()).map(({ action }) => action)).toEqual([
    "created",
    "updated",
    "deleted",
  ]);
  expect(rows[0].record).toContain("query");
  expect(rows[0].record + (await wholeTrail())).not.toMatch(/Suspect|embezzle|bribe/);
});

test("of a view that is shared, private and shared again, the trail has only what was shared", async () => {
  await save(bo, { query: "q=first", shared: true });
  await save(bo, { query: "q=embezzle" });
  await save(bo, { query: "q=last", shared: true });
  await save(bo, { query: "q=last", shared: true });
  const shared = (await viewEntries()).filter(({ action }) => action === "shared");
  expect(shared.map(({ summary, metadata }) => [summary, metadata.details.query])).toEqual([
    ["Bo shared saved view Mine", "q=first"],
    ["Bo shared saved view Mine", "q=last"],
  ]);
  expect(await wholeTrail()).not.toContain("embezzle");
});

test("saving under a used name replaces only one's own view", async () => {
  for (const viewer of [ada, bo]) await save(viewer);
  await save(ada, { query: "action=deleted" });
  expect(await saved(ada)).toMatchObject([{ query: "action=deleted" }]);
  expect(await saved(bo)).toMatchObject([{ query: "action=created" }]);
});

test.each(["typo=1", "ip=x", "cursor=abc", "from=2026-03-02&to=2026-03-01"])(
  "%s is not saved",
  async (query) => {
    await expect(save(ada, { query })).rejects.toMatchObject({ status: 400 });
  },
);

test("only its owner deletes a view", async () => {
  await save(bo, { shared: true });
  const [{ id }] = await saved(bo);
  await expect(actAs(ada, () => deleteView(ada, id))).rejects.toMatchObject({ status: 404 });
  await actAs(bo, () => deleteView(bo, id));
  expect(await saved(bo)).toEqual([]);
});

test("at the limit a view can be replaced but not added", async () => {
  const own = { organizationId: ada.actor.organizationId, userId: ada.userId, query: "q=a" };
  const data = Array.from({ length: 100 }, (_, index) => ({ ...own, name: `${index}` }));
  await actAs(ada, () => db.savedView.createMany({ data }));
  await save(ada, { name: "7" });
  await expect(save(ada)).rejects.toThrow(/100 saved views/);
});
