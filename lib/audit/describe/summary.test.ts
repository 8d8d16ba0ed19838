import fc from "fast-check";
import { expect, test } from "vitest";
import type { Entry, Json } from "../entry";
import { change, sampleEntry } from "../read/testing/sample-entry";
import { changeText } from "./change-text";
import { summarize } from "./summary";

const fields = (...names: string[]) => ({ changes: names.map((name) => change(name, 1, 2)) });
const link = (action: string, field: string, before: string[], after: string[]) =>
  ({ action, operation: "link", changes: [change(field, before, after)] }) satisfies Partial<Entry>;
const exported = (details: Entry["metadata"]["details"]) => ({
  resource_type: "audit_log",
  action: "exported",
  metadata: { ...sampleEntry().metadata, details },
});

test.each<[string, Partial<Entry>]>([
  ["Ada created team Billing", { action: "created" }],
  ["Ada deleted API key Billing", { action: "deleted", resource_type: "api_key" }],
  ["Ada approved team Billing", { action: "approved" }],
  ["Ada renamed team Sales to Billing", {}],
  ["Ada changed name of team Billing", { changes: [change("name", null, "Billing")] }],
  ["Ada changed notes of team Billing", { changes: [change("notes", "x", "Billing")] }],
  ["Ada changed name and URL of team Billing", fields("name", "url")],
  ["Ada changed a, b and c of team Billing", fields("a", "b", "c")],
  ["Ada changed a, b and 2 other fields of team Billing", fields("a", "b", "c", "d")],
  ["Ada changed hours of team Billing", fields("hours.monday", "hours.friday")],
  [
    "Ada created chatbot hours settings Billing",
    { action: "created", resource_type: "settings.chatbot.hours" },
  ],
  [
    "Ada added Bo and Cy to team Billing",
    link("member_added", "members", ["Al"], ["Al", "Bo", "Cy"]),
  ],
  ["Ada removed Bo from team Billing", link("member_removed", "members", ["Al", "Bo"], ["Al"])],
  [
    "Ada changed the members of team Billing: added Bo, removed Al",
    link("members_updated", "members", ["Al"], ["Bo"]),
  ],
  ["Ada assigned the role admin to team Billing", link("role_assigned", "roles", [], ["admin"])],
  [
    "Ada removed the roles a and b from team Billing",
    link("role_removed", "roles", ["a", "b"], []),
  ],
  ["Max, acting as Ada, created team Billing", { action: "created", impersonator_name: "Max" }],
  ["Ada signed in", { action: "login" }],
  ["Ada failed to sign in as Billing", { action: "login_failed" }],
  ["Ada submitted team Billing for approval", { action: "submitted" }],
  ["Ada created team Billing as a duplicate", { action: "duplicated" }],
  ["Ada invited Billing", { action: "created", resource_type: "invite" }],
  ["Ada let Bo edit team Billing", link("editor_added", "editors", [], ["Bo"])],
  [
    "Ada changed the roles of team Billing: added b, removed a",
    link("roles_updated", "roles", ["a"], ["b"]),
  ],
  [
    "Ada changed tone of the chatbot AI settings",
    {
      ...fields("tone"),
      resource_type: "settings.chatbot.ai",
      resource_id: "acme",
      resource_name: null,
    },
  ],
  ["Ada exported the audit log as CSV", exported({ format: "csv" })],
  [
    "Database role dba created team Billing",
    { action: "created", actor_type: "database", user_name: "dba" },
  ],
])("an entry reads: %s", (sentence, facts) => {
  expect(summarize(sampleEntry({ impersonator_name: null, ...facts }))).toBe(sentence);
});

test.each<[string, Partial<Entry>]>([
  ["Ada updated team Billing", { changes: [] }],
  ["Ada created team t1", { action: "created", resource_name: null }],
  ["Ada deleted team t1", { action: "deleted", resource_name: "" }],
  ["ada@acme.example created team Billing", { action: "created", user_name: "" }],
  [
    "Someone created team Billing",
    { action: "created", user_name: null, user_email: null, user_id: null },
  ],
  ["Ada constructor team Billing", { action: "constructor" }],
  ["Ada assigned a role to team Billing", { action: "role_assigned", changes: [] }],
  ["Ada changed members of team Billing", link("member_added", "members", ["Al"], ["Al"])],
  ["Ada exported the audit log", exported(null)],
])("an entry with gaps reads: %s", (sentence, facts) => {
  expect(summarize(sampleEntry({ impersonator_name: null, ...facts }))).toBe(sentence);
});

test("any values give a sentence and a text for each change", () => {
  const json = fc.jsonValue({ maxDepth: 3 }).map((value) => value as Json);
  const changes = fc.array(
    fc.record({
      field: fc.string(),
      op: fc.constantFrom("add", "update", "remove"),
      old_value: json,
      new_value: json,
      old_ids: fc.option(fc.array(fc.string()), { nil: undefined }),
    }),
    { maxLength: 3 },
  );
  const action = fc.constantFrom("updated", "role_assigned", "member_added", "__proto__", "");
  fc.assert(
    fc.property(changes, action, (changes, action) => {
      const texts = [
        summarize(sampleEntry({ changes, action, operation: "link" })),
        ...changes.map(changeText),
      ];
      expect(texts.join()).not.toMatch(/undefined|\[object Object\]/);
    }),
    { seed: 1, numRuns: 300 },
  );
});
