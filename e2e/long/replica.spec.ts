import { execFileSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { rm, writeFile } from "node:fs/promises";
import path from "node:path";
import { escapeLiteral } from "pg";
import { withConnection } from "../../lib/db/connect";
import { openEmbedded } from "../../lib/db/embedded/open-embedded";
import { expect } from "../support/fixtures";
import { listEntries } from "../support/http";
import { Installation } from "../support/installation";
import { testWithServer } from "../support/own-server";
import * as ui from "../support/steps";
import { startProxy } from "../support/tcp-proxy";

const PATIENCE = { timeout: 60_000 };

/** The embedded binaries have no pg_basebackup, but a copy of a stopped cluster is a base backup too. */
async function copyAsStandby(primary, primaryUrl, standby) {
  const settings = { primary_conninfo: primaryUrl, hot_standby_feedback: "on" };
  await primary.stopPostgres();
  execFileSync("cp", ["-Rp", primary.dataDir, standby.dataDir]);
  await rm(path.join(standby.dataDir, "postgres.port"));
  await writeFile(path.join(standby.cluster, "standby.signal"), "");
  await writeFile(
    path.join(standby.cluster, "postgresql.auto.conf"),
    Object.entries(settings).map(([name, value]) => `${name} = ${escapeLiteral(value)}\n`),
  );
}

const test = testWithServer(async ({ installation, ownerUrl, start, defer }) => {
  const standby = new Installation();
  defer(() => standby.remove());
  await copyAsStandby(installation, ownerUrl, standby);
  const replica = await openEmbedded(standby.dataDir);
  const network = await startProxy(replica.ownerUrl);
  defer(network.cut);
  const { host, pathname } = new URL(network.url);
  return {
    network,
    onReplica: (text) => withConnection(replica.ownerUrl, (owner) => owner.query(text)),
    ...(await start({ TRAILBOOK_REPLICA_DATABASE_URL: `postgresql://${host}${pathname}` })),
  };
}).extend({
  /** Makes a change, checks that `read` shows it at once, and says which server it was read from. */
  sourceOf: ({ server: { network }, org }, provide) =>
    provide(async (read) => {
      const { id, name } = await org.add("team", { name: randomUUID() });
      expect(await read(id)).toContain(name);
      return network.answers.includes(name) ? "replica" : "primary";
    }),
  reads: ({ api }, provide) => {
    const text = async (address) => (await api.get(address)).text();
    return provide({
      list: () => text("/api/audit-logs"),
      export: () => text("/api/audit-logs/export"),
      record: (id) => text(`/api/audit-logs?resource_id=${id}`),
    });
  },
});

test.beforeEach(({ sourceOf, reads }) =>
  expect.poll(() => sourceOf(reads.list), PATIENCE).toBe("replica"),
);

test("the feed and exports are read from the replica, and one record from the primary", async ({
  sourceOf,
  reads,
  page,
  signIn,
  org,
  api,
}) => {
  await signIn(org.admin.email);
  const feed = async () => {
    await ui.openFeed(page);
    return ui.feedRows(page).first().textContent();
  };
  await expect.poll(() => sourceOf(feed), PATIENCE).toBe("replica");
  await page.close();
  await expect.poll(() => sourceOf(reads.export), PATIENCE).toBe("replica");
  expect(await listEntries(api, { action: "exported" })).not.toEqual([]);
  expect(await sourceOf(reads.record)).toBe("primary");
});

test("a replica that is behind is passed over until it has caught up", async ({
  server,
  sourceOf,
  reads,
}) => {
  await server.onReplica("select pg_wal_replay_pause()");
  await expect
    .poll(
      async () => (await server.onReplica("select pg_get_wal_replay_pause_state() as state")).rows,
    )
    .toEqual([{ state: "paused" }]);
  for (const read of [reads.list, reads.export]) expect(await sourceOf(read)).toBe("primary");
  await server.onReplica("select pg_wal_replay_resume()");
  await expect.poll(() => sourceOf(reads.list), PATIENCE).toBe("replica");
});

for (const fault of ["cut", "silence"]) {
  test(`a replica that is away (${fault}) is passed over until it is back`, async ({
    server,
    sourceOf,
    reads,
  }) => {
    server.network[fault]();
    for (const read of [reads.list, reads.export]) expect(await sourceOf(read)).toBe("primary");
    expect(server.logs().findLast(({ msg }) => msg.includes("replica"))).toMatchObject({
      level: "warn",
    });
    await server.network.restore();
    await expect.poll(() => sourceOf(reads.list), PATIENCE).toBe("replica");
  });
}

test("exports stay on the primary when its vacuum could cancel them on the replica", async ({
  server,
  sourceOf,
  reads,
}) => {
  await server.onReplica("alter system set hot_standby_feedback = off");
  await server.onReplica("select pg_reload_conf()");
  const sources = async () => [
    await sourceOf(reads.list),
    await sourceOf(reads.export),
    await sourceOf(reads.list),
  ];
  await expect.poll(sources, PATIENCE).toEqual(["replica", "primary", "replica"]);
});
