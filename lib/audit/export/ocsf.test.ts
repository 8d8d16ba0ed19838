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
      [subject]: { name: expect.any(String) },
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
