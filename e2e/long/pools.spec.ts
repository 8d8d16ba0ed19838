import { withConnection } from "../../lib/db/connect";
import { MAX_EXPORTS } from "../../lib/db/runtime";
import { expect } from "../support/fixtures";
import { callAction, expectError } from "../support/http";
import { testWithServer } from "../support/own-server";
import * as ui from "../support/steps";

const POOL_SIZE = 2;
const BUSY = /The database is too busy/;
const PATIENCE = { timeout: 120_000 };
const APP = "from pg_stat_activity where usename = 'trailbook_app'";
const IN_USE = `select ${APP} and state <> 'idle'`;
const BLOCKED = `select ${APP} and wait_event = 'relation'`;

const test = testWithServer(({ start }) =>
  start({ TRAILBOOK_POOL_SIZE: String(POOL_SIZE), TRAILBOOK_STATEMENT_TIMEOUT: "150" }),
);

function whileLocked({ ownerUrl }, table, work) {
  return withConnection(ownerUrl, async (owner) => {
    await owner.query(`begin; lock ${table}`);
    return work();
  });
}

test("a full pool is explained in the API, in an action and on the page", async ({
  server,
  api,
  page,
  org,
  signIn,
  sessionOf,
  sql,
  browserErrors,
}) => {
  browserErrors.allow(/status of 500|Minified React error|Server Components render/);
  await signIn(org.admin.email);
  const session = await sessionOf(org.admin.email);
  const list = () => api.get("/api/audit-logs", PATIENCE);
  await whileLocked(server, "trailbook.api_keys", async () => {
    for (let n = 0; n < POOL_SIZE; n++) list().catch(() => {});
    await expect.poll(() => sql(BLOCKED)).toHaveLength(POOL_SIZE);
    const [response, result] = await Promise.all([
      list(),
      callAction(session, "save", { resource: "teams", values: { name: "Late" } }),
      ui.openFeed(page),
    ]);
    await expectError(response, 503, BUSY);
    expect(result).toMatchObject({ ok: false, error: expect.stringMatching(BUSY) });
    await expect(ui.main(page)).toContainText(BUSY);
  });
  await expect(await list()).toBeOK();
});

const HOLDERS = {
  async "stuck live feeds"({ server, sql, ask, meanwhile }) {
    await whileLocked(server, "trailbook_audit.entries", async () => {
      for (let n = 0; n < 5 * POOL_SIZE; n++) ask("/api/audit-logs?limit=1").catch(() => {});
      await expect.poll(() => sql(BLOCKED)).toHaveLength(POOL_SIZE);
      await meanwhile();
    });
  },
  async "stalled exports"({ org, sql, ask, meanwhile }) {
    // More than the sockets' buffers hold.
    await sql(
      `insert into trailbook_audit.entries (id, created_at, organization_id, module, resource_type,
         resource_id, action, actor_type, database_role, changes, reason)
       select gen_random_uuid(), now(), $1, 'contacts', 'contact', n, 'viewed', 'system', 'test', '[]',
         repeat('x', 10000)
       from generate_series(1, 3000) n`,
      [org.id],
    );
    const unread = [];
    while (unread.length < MAX_EXPORTS) unread.push(await ask("/api/audit-logs/export"));
    await expect.poll(() => sql(IN_USE)).toHaveLength(MAX_EXPORTS);
    await meanwhile();
    expect(unread.map(({ status }) => status)).toEqual(Array(MAX_EXPORTS).fill(200));
  },
};

for (const [name, hold] of Object.entries(HOLDERS)) {
  test(`${name} leave the pages their connections, and free their own when abandoned`, async ({
    server,
    org,
    keyOf,
    sessionOf,
    sql,
  }) => {
    // Compressed, an export would fit into the buffers after all.
    const headers = { "X-API-Key": await keyOf(org.admin.email), "Accept-Encoding": "identity" };
    const session = await sessionOf(org.admin.email);
    await org.add("team", { name: "Still listed" });
    const leave = new AbortController();
    const ask = (path) => fetch(server.url + path, { headers, signal: leave.signal });
    async function meanwhile() {
      await expect(await session.get("/api/health")).toBeOK();
      expect(await (await session.get("/teams")).text()).toContain("Still listed");
      leave.abort();
    }
    await hold({ server, org, sql, ask, meanwhile });
    await expect.poll(() => sql(IN_USE)).toHaveLength(0);
  });
}
