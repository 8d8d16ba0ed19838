import { Client } from "pg";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { withActor } from "../../../packages/prisma/src/context";
import { changeOf } from "./testing/helpers";
import { createSampleDatabase } from "./testing/sample-database";

const { db, appUrl, owner, ownerDb, newOrganization } = await createSampleDatabase();

const at = new Date("2020-02-29T23:59:59.999Z");

/** Checks that `write` makes one entry, whose time and id are of the moment that it ran. */
async function entryStampedDuring(org, write) {
  const clock = async () =>
    (await owner.query("select clock_timestamp() as now")).rows[0].now.getTime();
  const before = await clock();
  await write();
  const after = await clock();
  const [entry] = await org.entries();
  expect(entry.created_at.getTime()).toBeGreaterThanOrEqual(before);
  expect(entry.created_at.getTime()).toBeLessThanOrEqual(after);
  expect(parseInt(entry.id.replace("-", "").slice(0, 12), 16)).toBe(entry.created_at.getTime());
  expect(entry.id).toMatch(/^.{14}7.{4}[89ab]/);
  return entry;
}

// A connection with none of the settings that the application's pool makes.
async function session(settings) {
  const client = new Client(appUrl);
  await client.connect();
  onTestFinished(() => client.end());
  await client.query(settings);
  return client;
}

describe("times are right", () => {
  it.each(["Pacific/Kiritimati", "America/Los_Angeles"])("in a process in %s", async (zone) => {
    vi.stubEnv("TZ", zone);
    onTestFinished(() => void vi.unstubAllEnvs());
    const org = newOrganization();
    const write = () => org.act(() => db.project.create({ data: { ...org.row("p"), dueAt: at } }));
    const entry = await entryStampedDuring(org, write);
    expect(changeOf(entry, "due_at").new_value).toBe("2020-02-29T23:59:59.999+00:00");
  });

  it.each([
    ["the database's zone", "reset timezone"],
    [
      "a zone and date style of its own",
      "set timezone = 'Pacific/Chatham'; set datestyle = 'SQL, DMY'",
    ],
  ])("in a session with %s", async (_, settings) => {
    const [org, client] = [newOrganization(), await session(settings)];
    const entry = await entryStampedDuring(org, () =>
      client.query(
        "insert into sample.projects (organization_id, id, name, due_at) values ($1, 'p', 'P', $2)",
        [org.id, at.toISOString()],
      ),
    );
    expect(changeOf(entry, "due_at").new_value).toBe("2020-02-29T23:59:59.999+00:00");
  });
});

it("records values the same way whatever formats the session has chosen", async () => {
  await owner.query(
    `alter table sample.people add photo bytea default 'a', add notice interval default '1 day',
       add leave daterange default '[2026-01-02,2026-01-03)', add share float8 default 0.1::float8 + 0.2`,
  );
  const org = newOrganization();
  const client = await session(
    "set bytea_output = escape; set intervalstyle = iso_8601; set datestyle = German; set extra_float_digits = -3",
  );
  await client.query("insert into sample.people values ($1, 'a', 'A')", [org.id]);
  const [entry] = await org.entries();
  const values = ["photo", "notice", "leave", "share"].map(
    (field) => changeOf(entry, field).new_value,
  );
  expect(values).toEqual(["\\x61", "1 day", "[2026-01-02,2026-01-03)", 0.1 + 0.2]);
});

describe.each([
  ["a row", (client, org) => client.project.create({ data: org.row("q") })],
  ["a link", (client, org) => client.member.create({ data: org.link("p", "a") })],
  [
    "an event",
    (client) =>
      client.$recordEvent({ action: "login", module: "m", resourceType: "t", resourceId: "a" }),
  ],
])("the time of the entry of %s", (_, write) => {
  async function writeAt(client) {
    const org = newOrganization();
    await org.given(async () => {
      await db.project.create({ data: org.row("p") });
      await db.person.create({ data: org.row("a") });
    });
    await withActor({ actor: org.actor, at }, () => write(client, org));
    return org.entries();
  }

  it("may be set by the owner", async () => {
    expect(await writeAt(ownerDb)).toMatchObject([{ created_at: at }]);
  });

  it("may not be set by the application's role", async () => {
    await expect(writeAt(db)).rejects.toThrow(/Only the owner role/);
  });
});
