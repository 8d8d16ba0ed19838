// An application's tables with the names of Trailbook's own types, and rows with the very same ids.

import { describe, expect, test } from "vitest";
import { withActor } from "../../../../packages/prisma/src/context";
import { findReader } from "../../../access/trail-reader";
import { recordLinks } from "../../../admin/record-links";
import { db, runtime } from "../../../db/runtime";
import { afresh, Tenant } from "../../../forms/testing/tenant";
import { createHost, entriesOf, stateOf } from "../../capture/testing/host";
import { Sealer } from "../../integrity/sealer";
import { erase } from "../../retention/erase";
import { listEntries } from "../results/list-entries";
import { updateIndex } from "../search-index/indexer";

const { owner, sql, attach, detach } = await createHost();
const sealer = new Sealer(owner, runtime().vault);

await sql(`
  create table "User" (id text primary key, org text, name text, email text);
  create table team (id text primary key, org text, name text)`);
await attach('public."User"', { tenantColumn: "org" });
await attach("public.team", { tenantColumn: "org" });

async function twins() {
  const org = await Tenant.create();
  const ada = await org.addUser("Ada Own");
  const team = await org.addTeam("Own team", [ada]);
  await sql(`insert into "User" values ($1, $2, 'Zed Theirs', $3), ($4, $2, 'Solo', null)`, [
    ...[ada.userId, org.id, ada.actor.email, `solo-${org.id}`],
  ]);
  await sql("insert into team values ($1, $2, 'Their team')", [team, org.id]);
  const names = async (type, filter) =>
    (await entriesOf(type, { org: org.id, ...filter })).map((entry) => entry.resource_name);
  return { org, ada, user: ada.userId, team, names };
}

describe.each(["the table", "the search index"])("read from %s", async (from) => {
  const { org, user, team, names } = await twins();
  if (from === "the search index") {
    await sealer.drain();
    await updateIndex(owner, { smallSize: 1, settleMs: 0 });
    const { rowCount } = await sql(
      "select from trailbook_audit.segments where organization_id = $1",
      [org.id],
    );
    expect(rowCount).toBeGreaterThan(0);
  }

  test.each([
    ["User", user, undefined, ["Zed Theirs"]],
    ["user", user, undefined, ["Ada Own", "Own team"]],
    ["user", user, "application", ["Zed Theirs"]],
    ["user", `solo-${org.id}`, undefined, ["Solo"]],
    ["team", team, undefined, ["Their team"]],
    ["team", team, "trailbook", ["Own team", "Own team"]],
  ])("history %#: the type %s means one record", async (type, id, source, expected) => {
    expect(await names(type, { resource_id: [id], source })).toEqual(expected);
  });

  test("capitals select the table alone, and lower case selects both", async () => {
    expect(await names("User")).toEqual(["Zed Theirs", "Solo"]);
    expect(await names("user")).toEqual(expect.arrayContaining(["Ada Own", "Zed Theirs"]));
    expect(await names("user", { not_resource_type: ["User"] })).not.toContain("Zed Theirs");
  });

  test("a team's manager sees nothing of the application's team with its id", async () => {
    const role = await org.addRole("lead", ["audit_logs:read"], { trailReach: "teams" });
    const lead = await org.addUser("Lea", [role]);
    await org.add("teamMember", { teamId: team, userId: lead.userId });
    const { entries } = await listEntries(await findReader(await afresh(lead)), {});
    expect(new Set(entries.map((entry) => entry.resource_name))).toEqual(new Set(["Own team"]));
  });
});

test("each has its own past state", async () => {
  const { org, user, team } = await twins();
  const nameOf = async (type, id, source) =>
    (await stateOf(type, id, { org: org.id, source })).state.name;
  expect(await nameOf("User", user)).toBe("Zed Theirs");
  expect(await nameOf("user", user)).toBe("Ada Own");
  expect(await nameOf("team", team)).toBe("Their team");
  expect(await nameOf("team", team, "trailbook")).toBe("Own team");
});

test("the application's entry does not link to Trailbook's page", async () => {
  const { org, team } = await twins();
  const entries = await entriesOf("team", { org: org.id, action: ["created"] });
  const links = await recordLinks(org.admin, entries);
  expect(entries.map(({ id }) => links[id])).toEqual([
    `/teams/${team}`,
    `/settings/audit-logs/history?resource_type=team&resource_id=${team}`,
  ]);
});

test("Trailbook's references do not take the application's name", async () => {
  const { org, team } = await twins();
  const [created] = await org.during(() => org.add("contact", { name: "Cy", teamId: team }));
  expect(created.changes.find(({ field }) => field === "team_id").new_label).toBe("Own team");
});

test("the application's events go with its table", async () => {
  const { org, user, names } = await twins();
  const event = { action: "billed", module: "billing", resourceType: "User", resourceId: user };
  await org.write(() => db.$recordEvent({ ...event, resourceName: "Billed" }));
  expect(await names("User", { resource_id: [user] })).toContain("Billed");
  expect(await names("user", { resource_id: [user] })).not.toContain("Billed");
});

describe("erasure", () => {
  async function namesAfter(choose) {
    const made = await twins();
    await sealer.drain();
    const actor = { type: "system", name: "Operator", organizationId: made.org.id };
    await withActor({ actor }, () =>
      erase(owner, runtime().vault, { subject: choose(made), dryRun: false }),
    );
    const trail = JSON.stringify(await made.org.entries());
    const kept = ["Ada Own", "Zed Theirs", "Own team", "Their team"].filter((name) =>
      trail.includes(name),
    );
    return { kept, keepsEmail: trail.includes(made.ada.actor.email) };
  }

  test.each([
    ["the table's row", ({ user }) => ({ type: "User", id: user }), "Zed Theirs"],
    ["Trailbook's user", ({ user }) => ({ type: "user", id: user }), "Ada Own"],
    ["Trailbook's user as an actor", ({ user }) => ({ id: user }), "Ada Own"],
    ["the application's actor", ({ user }) => ({ id: user, source: "application" }), "Zed Theirs"],
    [
      "the table's team",
      ({ team }) => ({ type: "team", id: team, source: "application" }),
      "Their team",
    ],
  ])("of %s leaves its namesake whole", async (_, choose, gone) => {
    expect(await namesAfter(choose)).toEqual({
      kept: ["Ada Own", "Zed Theirs", "Own team", "Their team"].filter((name) => name !== gone),
      keepsEmail: true,
    });
  });

  test("is refused where nothing says which is meant", () =>
    expect(namesAfter(({ team }) => ({ type: "team", id: team }))).rejects.toThrow(/Add --source/));
});

test("they stay apart after the table is detached", async () => {
  const { user, names } = await twins();
  await detach('public."User"');
  expect(await names("User", { resource_id: [user] })).toEqual(["Zed Theirs"]);
  expect(await names("user", { resource_id: [user] })).not.toContain("Zed Theirs");
});
