import { expect, onTestFinished, test } from "vitest";
import { parseParameters } from "../read/filter/parameters";
import { Sealer } from "./sealer";
import { tailEntries, tailSchema } from "./tail-entries";
import { createSealedTrail } from "./testing/sealed-trail";

const { owner, pool, vault, seal, newOrg } = await createSealedTrail();

const tail = (scope, query = {}) =>
  tailEntries({ pool, scope }, parseParameters(tailSchema, new URLSearchParams(query)));
const whole = (org) => ({ organizationIds: [org.id] });

/** Returns a function that gives the names in the entries that are new since its last call. */
function follow(scope, query) {
  let position = {};
  return async () => {
    const names = [];
    for (let hasMore = true; hasMore;) {
      const page = await tail(scope, { limit: "2", ...query, ...position });
      names.push(...page.audit_logs.map((entry) => entry.resource_name));
      [position, hasMore] = [{ cursor: page.next_cursor }, page.has_more];
    }
    return names;
  };
}

test("a follower gets each of its own organization's entries once, when it is sealed", async () => {
  const [org] = [await newOrg(3), await newOrg(3)];
  const poll = follow(whole(org));
  expect(await poll()).toEqual([]);
  await seal();
  expect(await poll()).toEqual([org.id, "Contact 0", "Contact 1", "Contact 2"]);
  await org.add("contact", { name: "Next" });
  await seal();
  expect([await poll(), await poll()]).toEqual([["Next"], []]);
});

test("a follower gets an entry that commits after later ones, once", async () => {
  const [org, slow] = [await newOrg(), await owner.connect()];
  onTestFinished(() => slow.release(true));
  await slow.query("begin");
  await slow.query("insert into trailbook.contacts (organization_id, name) values ($1, 'Late')", [
    org.id,
  ]);
  await org.addContacts(1);
  await seal();
  const poll = follow(whole(org));
  expect(await poll()).toEqual([org.id, "Contact 0"]);
  await slow.query("commit");
  await seal();
  expect([await poll(), await poll()]).toEqual([["Late"], []]);
});

test.each([
  ["a filter", {}, { resource_type: "team" }],
  ["a scope", { slices: [{ modules: ["users"] }] }, {}],
])("%s leaves out other entries and loses none of its own", async (_, scope, query) => {
  const org = await newOrg();
  for (const name of ["A", "B", "C"]) {
    await org.add("team", { name });
    await org.addContacts(2);
  }
  await seal();
  const poll = follow({ ...whole(org), ...scope }, query);
  expect([await poll(), await poll()]).toEqual([["A", "B", "C"], []]);
});

test("a follower steps over purged entries", async () => {
  const org = await newOrg(1);
  await org.keepFor(30);
  await seal();
  await org.cleanUp();
  expect(await follow(whole(org))()).toEqual([null, "Contact 0"]);
});

test("another organization's log is a 404", async () => {
  const [org, other] = [await newOrg(), await newOrg()];
  await expect(tail(whole(org), { organization_id: other.id })).rejects.toMatchObject({
    status: 404,
  });
});

test("a cursor that is made up or from another log is refused", async () => {
  const [org, other] = [await newOrg(), await newOrg()];
  await seal();
  for (const cursor of ["nonsense", (await tail(whole(other))).next_cursor])
    await expect(tail(whole(org), { cursor })).rejects.toThrow(/not from this log/);
});

test("a cursor from before a restore is refused, though the log has grown past it", async () => {
  const org = await newOrg();
  const restore = await org.backUp();
  await seal();
  const { next_cursor: cursor } = await tail(whole(org));
  await restore();
  await new Sealer(owner, vault).acceptRestore(org.id, async () => {});
  await org.addContacts(3);
  await seal();
  await expect(tail(whole(org), { cursor })).rejects.toThrow(/restored/);
});
