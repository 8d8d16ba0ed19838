import { once } from "node:events";
import { get } from "node:http";
import { finished } from "node:stream/promises";
import { withConnection } from "../../lib/db/connect";
import { MAX_EXPORTS } from "../../lib/db/runtime";
import { expect, test as base } from "../support/fixtures";
import { expectError } from "../support/http";
import { Installation } from "../support/installation";
import * as ui from "../support/steps";

// These tests use up the exports and cut connections, which no other spec should notice.
const test = base.extend({
  server: [
    async ({}, provide) => {
      const installation = new Installation();
      try {
        const { url } = await installation.start();
        await provide({ url, ownerUrl: await installation.withDatabase((url) => url) });
      } finally {
        await installation.remove();
      }
    },
    { scope: "worker" },
  ],

  /** Starts a download that is too large for the sockets' buffers, and does not read it. */
  stallExport: async ({ server, org, keyOf, sql }, provide) => {
    await sql(
      `insert into trailbook_audit.entries (id, created_at, organization_id, module, resource_type,
         resource_id, action, actor_type, database_role, changes, reason)
       select gen_random_uuid(), now(), $1, 'contacts', 'contact', n, 'viewed', 'system', 'test', '[]',
         repeat('x', 10000)
       from generate_series(1, 5000) n`,
      [org.id],
    );
    const headers = { "X-API-Key": await keyOf(org.admin.email) };
    const responses = [];
    await provide(async () => {
      const request = get(`${server.url}/api/audit-logs/export`, { headers, agent: false });
      const [response] = await once(request, "response");
      responses.push(response);
      expect(response.statusCode).toBe(200);
      // The headers go out before the cursor is opened.
      await expect.poll(() => sql(`select ${EXPORTS}`)).toHaveLength(responses.length);
      return response;
    });
    for (const response of responses) response.destroy();
    await expect.poll(() => sql(`select ${EXPORTS}`)).toHaveLength(0);
  },
});

const EXPORTS = "from pg_stat_activity where query ~ '^(declare|fetch [0-9]+ from) snapshot'";

test("losing the database in mid-export breaks the response", async ({ stallExport, sql }) => {
  const response = await stallExport();
  expect(await sql(`select pg_terminate_backend(pid) ${EXPORTS}`)).toHaveLength(1);
  await expect(finished(response.resume())).rejects.toThrow("aborted");
});

test("the browser shows such a download as failed", async ({ page, org, signIn, server, sql }) => {
  await signIn(org.admin.email);
  await ui.openFeed(page);
  await expect(ui.feedRows(page).first()).toBeVisible();
  // A browser cannot be made to stall, but an export waits to be recorded once it has its snapshot.
  const download = await withConnection(server.ownerUrl, async (owner) => {
    await owner.query("begin; lock trailbook_audit.entries in share mode");
    const started = ui.startExport(page);
    await expect
      .poll(() => sql("select from pg_stat_activity where wait_event = 'relation'"))
      .toHaveLength(1);
    const opened = "from pg_stat_activity where query ~ '^select from trailbook_audit.logs '";
    expect(await sql(`select pg_terminate_backend(pid, 10000) ${opened}`)).toHaveLength(1);
    await owner.query("rollback");
    return started;
  });
  expect(await download.failure()).not.toBeNull();
});

test("an abandoned export frees its connection", async ({ stallExport, sql, api }) => {
  const responses = [];
  while (responses.length < MAX_EXPORTS) responses.push(await stallExport());
  const smallExport = () => api.get("/api/audit-logs/export?action=created");
  await expectError(await smallExport(), 429, /exports are running/);

  responses[0].destroy();
  await expect.poll(() => sql(`select ${EXPORTS}`)).toHaveLength(MAX_EXPORTS - 1);
  await expect(await smallExport()).toBeOK();
});
