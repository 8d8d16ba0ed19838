import { expect, test } from "vitest";
import { createApiKey } from "@/lib/access/api-keys";
import { Sealer } from "@/lib/audit/integrity/sealer";
import { verifyLog } from "@/lib/audit/integrity/verify-log";
import { db, runtime } from "@/lib/db/runtime";
import { createTestDatabase } from "@/lib/db/testing/test-database";
import { Tenant } from "@/lib/forms/testing/tenant";
import { POST } from "./route";

const { owner } = await createTestDatabase();

const event = (more = {}) => ({
  action: "paid",
  resource_type: "Invoice",
  resource_id: "7",
  ...more,
});
const raw = (members) => `{"events": [${JSON.stringify(event()).slice(0, -1)}, ${members}}]}`;

async function sender(permissions) {
  const org = await Tenant.create();
  const { userId } = permissions
    ? await org.addUser("Bo", [await org.addRole("some", permissions)])
    : org.admin;
  const user = await org.write(() => db.user.findUniqueOrThrow({ where: { id: userId } }));
  const key = await org.write(() => createApiKey(user, "Billing"));
  async function send(events) {
    const request = new Request("http://localhost/api/events", {
      method: "POST",
      headers: { Authorization: `Bearer ${key}` },
      body: typeof events === "string" ? events : JSON.stringify({ events }),
    });
    const response = await POST(request, { params: Promise.resolve({}) });
    return { status: response.status, ...(await response.json()) };
  }
  return { org, send, entries: () => org.entries({ actor_type: ["external"] }) };
}

test("an event is marked external, with its key, their time and ours", async () => {
  const { send, entries } = await sender();
  const { ids } = await send([
    event({ user_name: "Cy", occurred_at: "2020-01-01T02:00:00+02:00" }),
  ]);
  const [entry] = await entries();
  expect(entry).toMatchObject({
    id: ids[0],
    occurred_at: "2020-01-01T00:00:00.000Z",
    summary: "Cy paid invoice 7 (reported by Billing)",
    user_id: null,
    operation: null,
    metadata: { details: { key_name: "Billing" } },
  });
  expect(entry.created_at > "2025").toBe(true);
});

test("a thousand events are recorded in their order", async () => {
  const { send, entries } = await sender();
  const { ids } = await send(
    Array.from({ length: 1000 }, (_, resource_id) => event({ resource_id })),
  );
  expect((await entries()).map(({ id, resource_id }) => [id, resource_id])).toEqual(
    ids.map((id, n) => [id, String(n)]),
  );
  expect(ids).toHaveLength(1000);
});

test("an event that the database refuses takes the others with it", async () => {
  const { send, entries } = await sender();
  await owner.query(
    "alter table trailbook_audit.entries add check (resource_id <> 'doomed' or action::int > 0) not valid",
  );
  expect(
    (await send([event({ idempotency_key: "a" }), event({ resource_id: "doomed" })])).status,
  ).toBe(400);
  expect(await entries()).toEqual([]);
  await send([event({ idempotency_key: "a" })]);
  expect(await entries()).toHaveLength(1);
});

test("keys repeated at once, in any order, make one entry each", async () => {
  const { send, entries } = await sender();
  const events = [..."abcdea"].map((idempotency_key) => event({ idempotency_key }));
  const answers = await Promise.all(
    [0, 1, 0, 1, 0, 1].map((flip) => send(flip ? events.toReversed() : events)),
  );
  expect(await entries()).toHaveLength(5);
  expect(new Set(answers.map(({ ids }, n) => String(n % 2 ? ids.toReversed() : ids))).size).toBe(1);
});

test("another organization may use the same idempotency key", async () => {
  for (const { send, entries } of [await sender(), await sender()]) {
    await send([event({ idempotency_key: "same" })]);
    expect(await entries()).toHaveLength(1);
  }
});

test("secrets are redacted in changes and metadata", async () => {
  const { send, entries } = await sender();
  const changes = [
    { field: "password", old_value: "hush", new_value: "hush" },
    { field: "config", new_value: { apiKey: "hush", region: "eu-west" } },
  ];
  await send([
    event({ changes, metadata: { headers: [{ name: "Authorization", value: "hush" }] } }),
  ]);
  const stored = JSON.stringify(await entries());
  expect(stored).toContain("eu-west");
  expect(stored).not.toContain("hush");
});

test("long numbers keep every digit", async () => {
  const { send, entries } = await sender();
  await send(
    raw(
      '"user_id": 9007199254740993, "changes": [{"field": "n \\" 1e999", "new_value": 0.12345678901234567890123}]',
    ),
  );
  expect(await entries()).toMatchObject([
    {
      user_id: "9007199254740993",
      changes: [{ field: 'n " 1e999', new_value: "0.12345678901234567890123" }],
    },
  ]);
});

test("events worded like receipts stay external, and the log verifies", async () => {
  const { org, send, entries } = await sender();
  const metadata = { count: 5, key_name: "Other", n: 1e21 };
  await send(
    ["purged", "erased"].map((action) =>
      event({
        resource_type: "audit_log",
        action,
        metadata,
        occurred_at: "2020-01-01T00:00:00.123456Z",
      }),
    ),
  );
  expect((await entries()).map(({ summary }) => summary)).toEqual(
    Array(2).fill(expect.stringMatching(/\(reported by Billing\)$/)),
  );
  await new Sealer(owner, runtime().vault).drain();
  const verdict = await verifyLog(runtime().pool, runtime().vault, { organizationId: org.id });
  expect(verdict).toMatchObject({ findings: { named: [] }, unsealed: 0 });
});

const refused = await sender();
const deep = `${"[".repeat(100_000)}${"]".repeat(100_000)}`;
const second = (more) => [event(), event(more)];

test.each([
  ["a claimed actor type", second({ actor_type: "user" }), 400, /^events\[1\]: .*actor_type/],
  [
    "a claimed time",
    second({ created_at: "2020-01-01T00:00:00Z" }),
    400,
    /^events\[1\]: .*created_at/,
  ],
  ["no action", second({ action: undefined }), 400, /^events\[1\]\.action: /],
  [
    "a long name",
    second({ resource_name: "x".repeat(501) }),
    400,
    /^events\[1\]\.resource_name: is longer/,
  ],
  ["a NUL", second({ metadata: { a: "\0" } }), 400, /^events\[1\]\.metadata\.a: holds a NUL/],
  ["half a surrogate pair", second({ user_name: "\ud800" }), 400, /^events\[1\]\.user_name: holds/],
  [
    "a day that does not exist",
    second({ occurred_at: "2026-02-30T00:00:00Z" }),
    400,
    /^events\[1\]\.occurred_at/,
  ],
  [
    "a large event",
    second({ metadata: { a: "x".repeat(100_000) } }),
    400,
    /^events\[1\]\.metadata: makes/,
  ],
  [
    "too many changes",
    second({ changes: Array(600).fill({ field: "a" }) }),
    400,
    /^events\[1\]\.changes: has more/,
  ],
  ["deep nesting", raw(`"metadata": {"a": ${deep}}`), 400, /^events\[0\]\.metadata\.a.*nested/],
  [
    "endless decimals",
    raw('"metadata": {"a": 1e-16000}'),
    400,
    /^events\[0\]\.metadata\.a: is a number/,
  ],
  [
    "short numbers that grow",
    raw(`"metadata": {"a": [${Array(14_000).fill("1e-390")}]}`),
    413,
    /written out/,
  ],
  ["too many events", Array(1500).fill(event()), 413, /^events: has more than 1000/],
  ["a large body", " ".repeat(5_000_001), 413, /larger than 5,000,000 bytes/],
])("%s is refused, and nothing is recorded", async (_, events, status, message) => {
  expect(await refused.send(events)).toEqual({ status, error: expect.stringMatching(message) });
  expect(await refused.entries()).toEqual([]);
});

test("a key that may not send is refused", async () => {
  expect((await (await sender(["audit_logs:read"])).send([event()])).status).toBe(403);
});

test("a key that sends too fast is told to wait", async () => {
  const { send } = await sender();
  await send([event()]);
  await owner.query(
    "update trailbook.rate_limits set count = 3000, resets_at = now() + interval '1 hour'",
  );
  expect(await send([event()])).toEqual({
    status: 429,
    error: expect.stringMatching(/3000 requests/),
  });
});
