import { beforeEach, describe, expect, test } from "vitest";
import { db } from "../db/runtime";
import { createTestDatabase } from "../db/testing/test-database";
import { advanceCampaigns } from "../demo/campaign-progress";
import { RESOURCES, resourceAt } from "../admin/registry";
import { as, changed, Tenant } from "./testing/tenant";

await createTestDatabase();
let org, admin;
beforeEach(async () => {
  org = await Tenant.create();
  admin = as(org.admin);
});

const named = (values = {}) => [
  { name: "First", ...values },
  { name: "Second" },
  changed("name", "First", "Second"),
];

/** By path: the type, the values to create with, an edit, and the change that the edit makes. */
const SAMPLES = {
  contacts: ["contact", ...named()],
  templates: ["template", ...named({ body: "Hello" })],
  campaigns: ["campaign", ...named()],
  accounts: ["account", ...named()],
  chatbots: ["chatbot", ...named()],
  "ivr-flows": ["ivr_flow", ...named({ greeting: "Hello" })],
  "keyword-rules": ["keyword_rule", ...named({ keywords: ["hi"], responseContent: "Hello" })],
  "ai-contexts": ["ai_context", ...named({ content: "Facts" })],
  webhooks: ["webhook", ...named({ url: "https://hooks.example" })],
  "log-streams": ["log_stream", ...named({ url: "https://siem.example" })],
  alerts: ["alert", ...named()],
  users: ["user", ...named({ email: "first@acme.example" })],
  invites: ["invite", { email: "guest@acme.example" }],
  roles: ["role", ...named()],
  teams: ["team", ...named()],
  workspaces: ["workspace", ...named()],
  "api-keys": ["api_key", ...named({ scopes: ["events:send"] })],
  "chatbot-messages": [
    "settings.chatbot.messages",
    {},
    { greeting: "Hi" },
    changed("greeting", null, "Hi"),
  ],
  "chatbot-agents": [
    "settings.chatbot.agents",
    {},
    { maxOpenChats: "8" },
    changed("max_open_chats", 5, 8),
  ],
  "chatbot-hours": [
    "settings.chatbot.hours",
    {},
    { enabled: true },
    changed("enabled", false, true),
  ],
  "chatbot-sla": [
    "settings.chatbot.sla",
    {},
    { responseMinutes: "5" },
    changed("response_minutes", 15, 5),
  ],
  "chatbot-ai": [
    "settings.chatbot.ai",
    {},
    { tone: "brief" },
    changed("tone", "friendly", "brief"),
  ],
  organization: [
    "organization",
    {},
    { website: "https://a.example" },
    changed("website", null, "https://a.example"),
  ],
};

test("every resource has a sample", () => {
  expect(Object.keys(SAMPLES).sort()).toEqual(RESOURCES.map(({ path }) => path).sort());
});

test.each(Object.keys(SAMPLES))("each step in the life of %s is one entry", async (path) => {
  const [type, values, edit, change] = SAMPLES[path];
  const expected = path === "organization" ? [] : [{ action: "created" }];
  const entries = await org.during(async () => {
    const { id } = await admin.create(path, values);
    if (edit) {
      await admin.save(path, id, edit);
      await admin.save(path, id, edit);
      expected.push({ action: "updated", changes: [change] });
    }
    if (!resourceAt(path).onePer) {
      await admin.run(path, id, "delete", path === "roles" ? { reason: "Unused" } : {});
      expected.push({ action: "deleted" });
    }
  });
  expect(entries).toMatchObject(
    expected.map((entry) => ({ ...entry, resource_type: type, user_id: org.admin.userId })),
  );
});

test.each([
  ["teams", { name: " " }, "name"],
  ["webhooks", { name: "A", url: "https://me:pw@hooks.example" }, "url"],
  ["ivr-flows", { name: "A", greeting: "Hi", menu: [["12", "Sales"]] }, "menu"],
  ["chatbots", { name: "A", steps: [{ type: "message", text: "" }] }, "steps"],
  ["chatbot-sla", { responseMinutes: "0" }, "responseMinutes"],
  ["roles", { name: "A", permissions: ["audit_logs:write"] }, "permissions"],
  ["api-keys", { name: "A", scopes: ["events:send"], expiresAt: "2001-01-01" }, "expiresAt"],
])("%s refuses %j beside the field", async (path, values, field) => {
  await expect(admin.create(path, values)).rejects.toMatchObject({
    fields: { [field]: expect.any(String) },
  });
});

test("a status cannot be set by saving", async () => {
  const { id } = await admin.create("templates", { name: "A", body: "Hello" });
  await expect(admin.save("templates", id, { status: "approved" })).rejects.toThrow(/status/);
});

describe("an edit's diff", () => {
  async function diffOf(path, values, edit) {
    const { id } = await admin.create(path, values);
    const entries = await org.during(() => admin.save(path, id, edit));
    expect(entries).toHaveLength(1);
    return entries[0].changes;
  }

  test.each([
    ["accounts", { name: "A" }, "verifyToken", "verify_token"],
    ["webhooks", { name: "A", url: "https://hooks.example" }, "secret", "secret"],
    ["chatbot-ai", {}, "apiKey", "api_key"],
  ])("says only that the secret of %s changed", async (path, values, name, field) => {
    const diff = await diffOf(path, { ...values, [name]: "canary-1" }, { [name]: "canary-2" });
    expect(diff).toMatchObject([{ field, omitted: "secret" }]);
    expect(JSON.stringify(await org.entries())).not.toContain("canary");
  });

  test("gives a chatbot's steps as a count", async () => {
    const steps = (count) => Array(count).fill({ type: "message", text: "Hello" });
    expect(
      await diffOf("chatbots", { name: "A", steps: steps(2) }, { steps: steps(3) }),
    ).toMatchObject([changed("steps", "[2 items]", "[3 items]")]);
  });

  test("gives a keyword rule's response as its body", async () => {
    const rule = { name: "A", keywords: ["hi"], responseContent: "Hello" };
    expect(await diffOf("keyword-rules", rule, { responseContent: "Bye" })).toMatchObject([
      changed("response_content", "Hello", "Bye"),
    ]);
  });

  test("gives only the opening time that moved", async () => {
    const week = resourceAt("chatbot-hours").fields.hours.initial;
    const hours = { ...week, monday: { ...week.monday, open: "08:00" } };
    expect(await diffOf("chatbot-hours", {}, { hours })).toMatchObject([
      changed("hours.monday.open", "09:00", "08:00"),
    ]);
  });

  test("gives a role's permissions before and after", async () => {
    const [before, after] = [["contacts:read"], ["audit_logs:read", "contacts:read"]];
    expect(
      await diffOf("roles", { name: "A", permissions: before }, { permissions: after }),
    ).toMatchObject([changed("permissions", before, after)]);
  });
});

test("a campaign's progress makes no entry until it completes", async () => {
  for (let made = 0; made < 7; made++) await org.add("contact", { name: "Grace" });
  const id = await org.add("campaign", { name: "Offer", status: "running" });
  expect(await org.during(advanceCampaigns)).toEqual([]);
  expect(await org.write(() => db.campaign.findUnique({ where: { id } }))).toMatchObject({
    sentCount: 5,
  });
  expect(await org.during(advanceCampaigns)).toMatchObject([
    {
      action: "completed",
      actor_type: "system",
      changes: [changed("status", "running", "completed")],
    },
  ]);
});
