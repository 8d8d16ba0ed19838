// Today's code opens what release 1 stored, and answers as release 1 did.

import { writeFile } from "node:fs/promises";
import path from "node:path";
import { expect, request, test } from "@playwright/test";
import { Webhook } from "standardwebhooks";
import { expectError, listEntries, trySignIn } from "../support/http";
import { complaintsIn } from "../support/log-lines";
import { receivedIds } from "../support/streams";
import { expectColumnsKept, expectSameAnswer, like, promisesOf } from "./answers";
import { checkProof } from "./check-proof";
import { restore } from "./restore";

/** The tables that an upgrade must leave as they are, with a column that tells their rows apart. */
const KEPT = { entries: "id", leaves: "entry_id", holds: "id", retention: "organization_id" };

const FIXTURES = {
  demo: {
    hold: "Contractor incident",
    write: "update trailbook.teams set description = 'Upgraded' where name = 'Support'",
  },
  application: {
    hold: "Disputed order",
    write: "update orders set total_cents = 1 where id = 102",
    role: "shop_app",
  },
};

let old, server, api, session, rowsBefore, unsealedBefore;

async function readRows() {
  const tables = {};
  for (const [table, key] of Object.entries(KEPT)) {
    const rows = await old.sql(`select ${key}, to_jsonb(t) as row from trailbook_audit.${table} t`);
    tables[table] = Object.fromEntries(rows.map((found) => [found[key], found.row]));
  }
  return tables;
}

const text = async (address) => (await api.get(address)).text();
const newest = async (query) => (await listEntries(api, { ...query, limit: 1 }))[0];

function testDemo() {
  test("the contacts' routes work, and the CSV keeps its columns", async () => {
    const upload = { data: "name,email\nNew Lead,lead@example.com\n" };
    upload.headers = { "Content-Type": "text/csv" };
    const counts = { created: 1, changed: 0, unchanged: 0 };
    const preview = await (await session.post("/api/contacts/import/preview", upload)).json();
    expect(preview).toMatchObject({ counts, usedColumns: ["Name", "Email"], problemCount: 0 });
    const params = { name: "leads.csv", fingerprint: preview.fingerprint };
    const imported = await session.post("/api/contacts/import", { ...upload, params });
    expect(await imported.json()).toMatchObject(counts);
    expect(await newest({ event: "contact.created" })).toMatchObject({
      resource_name: "New Lead",
      user_email: old.email,
    });
    const csv = await (await session.get("/api/contacts/export")).text();
    expectColumnsKept(csv, old.recorded.contactsHeader);
    expect(csv).toContain("lead@example.com");
  });

  test("a declared secret is still redacted", async () => {
    await old.sql("update trailbook.webhooks set secret = 'hidden'");
    expect((await newest({ event: "webhook.updated" })).changes).toMatchObject([
      { field: "secret", new_value: "[redacted]" },
    ]);
  });

  test("the OpenAPI document promises all that it did", async () => {
    const today = promisesOf(await (await api.get("/api/openapi.json")).json());
    const promised = promisesOf(old.recorded.openApi);
    expect(promised).toContain("get /api/audit-logs/export takes format=bundle");
    expect(promised.filter((promise) => !today.includes(promise))).toEqual([]);
  });
}

function testApplication() {
  test("each attached table is captured as it was told, under the application's role", async () => {
    await old.sql(
      `select set_config('trailbook.context', '{"actor_type": "user", "user_id": "7", "user_name": "Clerk", "request_id": "after"}', true);
       update customers set entrance = 'door-4444', visits = 3;
       insert into orders values (104, 'north', 'Tray', 'paid', 900), (105, 'south', 'Jug', 'paid', 700);
       delete from order_lines where order_id = 102;
       insert into billing.payments values (3, 2026, 9, 'iban-2222');
       update billing.payments_2025 set amount = 5`,
      "shop_app",
    );
    const entries = (await listEntries(api, { request_id: "after" })).toReversed();
    expect(entries).toMatchObject(
      [
        {
          event: "customers.updated",
          resource_name: "Corner Café",
          changes: [{ field: "entrance", old_value: "[redacted]", new_value: "[redacted]" }],
        },
        { event: "orders.created", resource_id: "104", resource_name: "Tray" },
        { event: "order_lines.deleted", resource_id: "102:tea\\:pot" },
        { event: "payment.created", resource_id: "3:2026" },
        {
          event: "payment.updated",
          resource_id: "1:2025",
          changes: [{ field: "amount", old_value: "12345678901234567890.5", new_value: 5 }],
        },
      ].map((entry) => ({ ...entry, user_name: "Clerk", metadata: { database_role: "shop_app" } })),
    );
    expect(
      await old.sql(
        "select organization_id from trailbook_audit.entries where resource_id = '105'",
      ),
    ).toEqual([{ organization_id: "south" }]);
    expect(
      await old.sql("select id from trailbook_audit.entries e where e::text ~ '(door|iban)-\\d'"),
    ).toEqual([]);
  });

  test("the old hold keeps its record from erasure", async () => {
    expect(await old.run(["erase", "--record", "orders:101", "--org", "north"])).toMatchObject({
      status: 1,
      stdout: expect.stringContaining("a legal hold keeps"),
    });
  });
}

for (const [name, { hold, write, role }] of Object.entries(FIXTURES)) {
  test.describe(`release 1's ${name}`, () => {
    test.beforeAll(async () => {
      old = await restore(name);
      rowsBefore = await readRows();
      unsealedBefore = await old.sql("select * from trailbook_audit.unsealed");
      // Due at once, as it will be whenever the fixture is opened more than a day after it was made.
      await old.sql("update trailbook_audit.jobs set ran_at = '2000-01-01'");
      server = await old.start();
      const extraHTTPHeaders = { Authorization: `Bearer ${old.apiKey}` };
      api = await request.newContext({ baseURL: server.url, extraHTTPHeaders });
      session = await request.newContext({ baseURL: server.url });
      expect(await trySignIn(session, old.email, old.password), "the old password").toBeUndefined();
    });

    test.afterAll(async () => {
      await Promise.all([api?.dispose(), session?.dispose()]);
      await server?.stop();
      await old?.remove();
    });

    test("opens with no repair or warning, and the doctor is content", async () => {
      await expect.poll(() => old.sql("select from trailbook_audit.unsealed")).toEqual([]);
      const doctor = await old.run(["doctor"]);
      expect(doctor).toMatchObject({ status: 0, stderr: "" });
      for (const check of ["Migrations", "Triggers", "Grants", "Sealer", "Streams"])
        expect(doctor.stdout).toMatch(new RegExp(`^ok +${check}`, "m"));
      expect(
        await old.sql("select details from trailbook_audit.entries where action = 'repaired'"),
      ).toEqual([]);
      expect(server.output.stderr).not.toMatch(/^Warning/m);
      expect(complaintsIn(server.output.stdout)).toEqual([]);
    });

    test("gets today's indexes in the background", async () => {
      await expect.poll(() => server.output.stdout).toContain("The trail is up to date");
      expect(server.output.stdout).toContain("building the index entries_by_resource");
    });

    test("keeps every stored entry, leaf, hold and period", async () => {
      const actions = Object.values(rowsBefore.entries).map((entry) => entry.action);
      expect(actions).toEqual(expect.arrayContaining(["purged", "erased", "placed"]));
      await expect
        .poll(() => old.sql("select from trailbook_audit.jobs where ran_at < '2001-01-01'"))
        .toEqual([]);
      expect(await readRows()).toMatchObject(rowsBefore);
      expect(await (await session.get("/settings/retention")).text()).toContain(hold);
    });

    test("gives every entry as it did, to the old key", async () => {
      const { to, entries } = old.recorded;
      const today = await listEntries(api, { to, limit: 1000 });
      expect(today).toMatchObject(like(entries));
    });

    test("answers lists, facets, past states and exports as it did", async () => {
      expect(old.recorded.answers).toHaveLength(12);
      for (const answer of old.recorded.answers)
        await test.step(answer.address, () => expectSameAnswer(api, answer));
    });

    test("serves the other routes", async () => {
      await expect(await api.get("/api/health")).toBeOK();
      await expectError(await api.get("/api/nothing"), 404, /./);
      const pdf = await api.get("/api/audit-logs/export?format=pdf&event=legal_hold.placed");
      expect(await pdf.text()).toMatch(/^%PDF-/);
      for (const header of ["X-API-Key", "auth"]) {
        const client = await request.newContext({ extraHTTPHeaders: { [header]: old.apiKey } });
        await expect(await client.get(`${server.url}/api/audit-logs?limit=1`)).toBeOK();
        await client.dispose();
      }
      const cleanup = await api.post("/api/audit-logs/cleanup", { data: { dry_run: true } });
      expect(await cleanup.json()).toMatchObject({
        deleted: 0,
        retained_from: expect.any(String),
        dry_run: true,
      });
      const events = [old.sent.event, { ...old.sent.event, idempotency_key: "invoice-8" }];
      const sent = await api.post("/api/events", { data: { events } });
      expect([sent.status(), await sent.json()], "an old event is not recorded twice").toEqual([
        201,
        { ids: [old.sent.id, expect.not.stringContaining(old.sent.id)] },
      ]);
    });

    test("goes on capturing, and the stream and an old cursor go on where they were", async () => {
      await old.sql(write, role);
      const entry = await newest({ actor_type: "database" });
      expect(rowsBefore.entries).not.toHaveProperty(entry.id);
      await expect.poll(() => receivedIds(old.receiver)).toContain(entry.id);
      const webhook = new Webhook(old.streamSecret);
      for (const { body, headers } of old.receiver.requests) webhook.verify(body, headers);

      const tail = old.recorded.answers.find(({ address }) => address.includes("/tail"));
      const address = `/api/audit-logs/tail?limit=1000&cursor=${JSON.parse(tail.body).next_cursor}`;
      const followed = JSON.parse(await text(address)).audit_logs.map(({ id }) => id);
      const waiting = unsealedBefore.filter((row) => row.organization_id === entry.organization_id);
      const known = new Set(old.recorded.entries.map(({ id }) => id));
      for (const ids of [receivedIds(old.receiver), followed]) {
        expect(ids).toEqual(expect.arrayContaining([...waiting, entry].map(({ id }) => id)));
        expect(ids.filter((id) => known.has(id))).toEqual([]);
      }
    });

    (name === "demo" ? testDemo : testApplication)();

    test("verifies against the old checkpoint, and the old bundle and proof hold", async () => {
      const { key, checkpoint, bundle, proof, provenId } = old.recorded.evidence;
      expect(await text("/api/audit-logs/key")).toBe(key);
      const leaf = checkProof(proof, key);
      expect(checkProof(await text(`/api/audit-logs/${provenId}/proof`), key)).toEqual(leaf);
      const [origin] = checkpoint.split("\n");
      expect((await text("/api/audit-logs/checkpoint")).split("\n")[0]).toBe(origin);

      async function verify(flag, content) {
        const file = path.join(old.installation.parent, flag);
        await writeFile(file, content);
        return old.run(["verify", `--${flag}`, file, "--key", key.trim()]);
      }
      const results = await Promise.all([
        verify("checkpoint", checkpoint),
        verify("bundle", bundle),
        old.run(["verify"]),
      ]);
      expect(results).toMatchObject(
        [/^ok .* \d+ purged, \d+ erased/, /^ok .*: [1-9]\d* entries/, /^ok .*\nok .*\n/].map(
          (report) => ({ status: 0, stdout: expect.stringMatching(report) }),
        ),
      );
    });
  });
}
