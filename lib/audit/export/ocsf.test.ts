import { expect, test } from "vitest";
import { sampleEntry } from "../read/testing/sample-entry";
import { toOcsf } from "./ocsf";

const ocsf = (overrides) => JSON.parse(JSON.stringify(toOcsf(sampleEntry(overrides))));

test.each([
  ["team", "created", "insert", 300401, "entity"],
  ["audit_log", "exported", null, 300402, "entity"],
  ["template", "approved", "update", 300403, "entity"],
  ["team", "deleted", "delete", 300404, "entity"],
  ["invoice", "paid", null, 300499, "entity"],
  ["user", "created", "insert", 300101, "user"],
  ["user", "password_changed", "update", 300103, "user"],
  ["user", "disabled", "update", 300105, "user"],
  ["user", "deleted", "delete", 300106, "user"],
  ["user", "role_assigned", "link", 300107, "user"],
  ["user", "updated", "update", 300199, "user"],
  ["user", "login", null, 300201, "service"],
  ["user", "logout", null, 300202, "user"],
])(
  "%s.%s (%s) has the type %i and its required attributes",
  (resource_type, action, operation, type, subject) => {
    expect(ocsf({ resource_type, action, operation })).toMatchObject({
      category_uid: 3,
      class_uid: Math.floor(type / 100),
      activity_id: type % 100,
      type_uid: type,
      severity_id: 1,
      time: Date.parse("2026-12-18T09:14:03.512Z"),
      metadata: { version: "1.8.0", product: { name: "Trailbook" } },
      [subject]: subject === "service" ? { name: "Trailbook" } : { uid: "t1" },
    });
  },
);

test("a failed sign-in is a logon that failed", () => {
  expect(ocsf({ resource_type: "user", action: "login_failed" })).toMatchObject({
    type_uid: 300201,
    status_id: 2,
  });
});

test("an event's time is when it occurred, and its logged time is ours", () => {
  expect(ocsf({ occurred_at: "1970-01-01T00:00:01.000Z" })).toMatchObject({
    time: 1000,
    metadata: { logged_time: Date.parse("2026-12-18T09:14:03.512Z") },
  });
});

test("what is unknown is left out, never null", () => {
  const metadata = Object.fromEntries(
    Object.keys(sampleEntry().metadata).map((key) => [key, null]),
  );
  const bare = ocsf({
    metadata,
    user_id: null,
    user_email: null,
    reason: null,
    workspace_id: null,
  });
  expect(JSON.stringify(bare)).not.toContain("null");
});

const from = (origin) => ocsf({ metadata: { ...sampleEntry().metadata, ...origin } });

test("a user's name is what they sign in with, and their display name has its own place", () => {
  const ada = {
    uid: "u1",
    name: "ada@acme.example",
    display_name: "Ada",
    email_addr: "ada@acme.example",
  };
  const account = { resource_type: "user", resource_name: "Ada" };
  const login = ocsf({ ...account, action: "login", resource_id: "u1" });
  expect([login.actor.user, login.user]).toEqual([ada, ada]);
  expect(ocsf({ ...account, resource_id: "u9" }).user).toEqual({ uid: "u9", display_name: "Ada" });
});

test.each(["jörg@müller.de", "ada@localhost", "a b@acme.example", "a@x.de, b@x.de", "[erased]"])(
  "the email %s is unmapped",
  (user_email) => {
    const { actor, unmapped } = ocsf({ user_email });
    expect([actor.user.email_addr, unmapped.user_email]).toEqual([undefined, user_email]);
  },
);

test.each([
  ["system", "Scheduler", { app_name: "Scheduler" }, undefined],
  ["database", "clerk", { user: { name: "clerk" } }, undefined],
  ["database", "[erased]", undefined, "[erased]"],
  ["external", "Ada L", undefined, "Ada L"],
  ["unknown", null, undefined, undefined],
])("the %s actor %s, with no id, is %j", (actor_type, user_name, actor, unmapped) => {
  const metadata = { ...sampleEntry().metadata, session_id: null };
  const event = ocsf({ actor_type, user_name, user_id: null, user_email: null, metadata });
  expect([event.actor, event.unmapped.user_name]).toEqual([actor, unmapped]);
});

test.each([
  "192.0.2.1, 192.0.2.2",
  "192.0.2.1:80",
  "unknown",
  "0000:0000:0000:0000:0000:ffff:192.168.100.200",
])("the address %s is unmapped, with its place", (ip) => {
  expect(from({ ip }).src_endpoint).toBeUndefined();
  expect(from({ ip }).unmapped).toMatchObject({
    ip,
    country: "DE",
    region: "Bavaria",
    city: "Munich",
  });
});

test.each([
  ["DE", "Bavaria", { country: "DE" }, ["region"]],
  ["DE", "BY", { country: "DE", region: "DE-BY" }, []],
  [null, "DE-BY", { region: "DE-BY" }, []],
  ["Germany", "BY", undefined, ["country", "region"]],
])("%s and %s are the location %j", (country, region, location, rest) => {
  const { src_endpoint, unmapped } = from({ country, region, city: null });
  expect(src_endpoint).toEqual({ ip: "192.0.2.1", location });
  expect(["country", "region"].filter((name) => name in unmapped)).toEqual(rest);
});
