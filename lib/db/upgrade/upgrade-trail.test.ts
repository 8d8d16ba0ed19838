import { readFile } from "node:fs/promises";
import { afterAll, beforeEach, expect, test, vi } from "vitest";
import { installFunctions } from "../../audit/capture/install-functions";
import { withConnection } from "../connect";
import { applyMigrations, listMigrations } from "../migrate";
import { prepareDatabase } from "../prepare-database";
import { startPgBouncer } from "../testing/pgbouncer";
import { createEmptyDatabase, createTestDatabase, TEST_SECRET } from "../testing/test-database";
import { EXTENSIONS as extensions } from "../../extensions";
import { describeUpgrade } from "./progress";
import { dueSteps } from "./steps";
import { upgradeTrail } from "./upgrade-trail";

const { owner, ownerUrl } = await createTestDatabase();
const bouncer = await startPgBouncer(ownerUrl);
afterAll(bouncer.close);

const indexesOf = async (database) =>
  (
    await database.query(
      `select pg_get_indexdef(indexrelid) as definition, indisvalid from pg_index
       where indrelid in ('trailbook_audit.entries'::regclass, 'trailbook_audit.leaves'::regclass) order by 1`,
    )
  ).rows;
const fresh = { indexes: await indexesOf(owner), due: await dueSteps(owner) };

const WRITE = `insert into trailbook_audit.entries
    (id, created_at, organization_id, module, resource_type, resource_id, action, actor_type, database_role, changes)
  select gen_random_uuid(), now(), 'acme', 'shop', 'order', n % 100, 'updated', 'user', 'app', '[]'`;
const write = (client) => client.query(`${WRITE} from (values (1)) given (n)`);

const OLD_KEY =
  "alter table trailbook_audit.leaves add constraint leaves_entry_id_organization_id_key unique (entry_id, organization_id)";

beforeEach(async () => {
  for (const statement of [
    "drop index if exists trailbook_audit.entries_by_resource",
    "drop index if exists trailbook_audit.entries_of_tenant",
    "drop index if exists trailbook_audit.leaves_by_entry",
    "alter index trailbook_audit.entries_pkey reset (fillfactor)",
    "create index if not exists entries_by_record on trailbook_audit.entries (organization_id, resource_id, created_at, id)",
    "alter table trailbook_audit.leaves drop constraint if exists leaves_entry_id_organization_id_key",
    OLD_KEY,
  ])
    await owner.query(statement);
});

/** Starts an upgrade. `says` waits for a report of its progress. */
function start(url = ownerUrl) {
  const [stop, reports] = [new AbortController(), []];
  const done = upgradeTrail(url, {
    stop: stop.signal,
    onProgress: ({ step, progress }) => reports.push(`${step}: ${progress}`),
  });
  done.catch(() => {});
  const says = (pattern) =>
    vi.waitUntil(() => reports.some((report) => pattern.test(report)), { timeout: 30_000 });
  return { stop, reports, done, says };
}

/** Runs `work` while a transaction that has run `statement` is open. */
const whileOpen = (statement, work) =>
  withConnection(ownerUrl, async (holder) => {
    await holder.query(`begin; ${statement}`);
    const result = await work(holder.processID);
    await holder.query("commit");
    return result;
  });
const whileWriting = (work) => whileOpen(`${WRITE} from (values (1)) given (n)`, work);
const BUILD_WAITS = /building the index entries_by_resource: waiting/;

test("a fresh trail needs no upgrade", () => expect(fresh.due).toEqual([]));

test.each([
  ["directly", ownerUrl],
  ["through PgBouncer", bouncer.url],
])("%s, writes and other starts go on, and the result is a fresh trail's", async (_, url) => {
  const upgrades = await whileWriting(async (pid) => {
    const both = [start(url), start(url)];
    for (const { says } of both) await says(BUILD_WAITS);
    await withConnection(ownerUrl, async (writer) => {
      await writer.query("set lock_timeout = 1000");
      await write(writer);
    });
    if (url === ownerUrl) await prepareDatabase({ ownerUrl, secret: TEST_SECRET, extensions });
    expect(await describeUpgrade(owner)).toEqual([
      expect.stringContaining("entries_by_resource"),
      expect.stringContaining(`process ${pid} to end`),
    ]);
    return both;
  });
  let isDone = false;
  const done = Promise.all(upgrades.map((each) => each.done)).finally(() => (isDone = true));
  while (!isDone) await write(owner);
  await done;
  const started = upgrades
    .flatMap(({ reports }) => reports)
    .filter((r) => /entries_\w+: starting/.test(r));
  expect(started.filter((report) => report.includes("entries_by_resource"))).toHaveLength(1);
  expect(await indexesOf(owner)).toEqual(fresh.indexes);
  expect(await describeUpgrade(owner)).toEqual([]);
});

test("a build that its process left running is waited for, and not made again", async () => {
  const second = await whileWriting(async () => {
    const first = start();
    await first.says(BUILD_WAITS);
    first.stop.abort();
    await first.done;
    const next = start();
    await next.says(BUILD_WAITS);
    return next;
  });
  await second.done;
  expect(second.reports).not.toContain("building the index entries_by_resource: starting");
  expect(await indexesOf(owner)).toEqual(fresh.indexes);
});

test("a build that was killed is made again, and the old index stays until then", async () => {
  await whileWriting(async () => {
    const first = start();
    await first.says(BUILD_WAITS);
    await owner.query(
      `select pg_terminate_backend(pid, 10000) from pg_stat_activity
       where datname = current_database() and starts_with(query, '/* trailbook upgrade */ create')`,
    );
    await expect(first.done).rejects.toThrow(/failed while building the index entries_by_resource/);
  });
  expect(await indexesOf(owner)).toEqual(
    expect.arrayContaining([
      { definition: expect.stringContaining("entries_by_record"), indisvalid: true },
      { definition: expect.stringContaining("entries_by_resource"), indisvalid: false },
    ]),
  );
  await upgradeTrail(ownerUrl);
  expect(await indexesOf(owner)).toEqual(fresh.indexes);
});

test("a long read of the log puts off the one step that locks it", async () => {
  await upgradeTrail(ownerUrl);
  await owner.query(OLD_KEY);
  const upgrade = await whileOpen("select count(*) from trailbook_audit.leaves", async () => {
    const started = start();
    await started.says(/organization_id_key: waiting for a moment/);
    await owner.query("select count(*) from trailbook_audit.leaves");
    return started;
  });
  await upgrade.done;
  expect(await indexesOf(owner)).toEqual(fresh.indexes);
});

test("a statement timeout is lifted, or through PgBouncer explained", async () => {
  const database = new URL(ownerUrl).pathname.slice(1);
  await owner.query(`alter database ${database} set statement_timeout = 1000`);
  const pooler = await startPgBouncer(ownerUrl);
  try {
    const direct = await whileWriting(async () => {
      await expect(upgradeTrail(pooler.url)).rejects.toThrow(/statement timeout.*direct URL/);
      const started = start();
      // Twice a second, so five reports outlast the timeout.
      await vi.waitUntil(() => started.reports.length >= 5, { timeout: 30_000 });
      return started;
    });
    await direct.done;
    expect(await indexesOf(owner)).toEqual(fresh.indexes);
  } finally {
    await pooler.close();
    await owner.query(`alter database ${database} reset statement_timeout`);
  }
});

test("no migration reads or rewrites a large table of release 1", async () => {
  const large = [
    "entries",
    "leaves",
    "unsealed",
    "idempotency_keys",
    "segment_parts",
    "segment_terms",
  ];
  const url = await createEmptyDatabase();
  await withConnection(url, async (client) => {
    for (const { name, file } of (await listMigrations()).slice(0, 2)) {
      await client.query(await readFile(file, "utf8"));
      await client.query("insert into trailbook_audit.migrations (name) values ($1)", [name]);
    }
    await client.query(
      `${WRITE} from generate_series(1, 2000) n;
       set search_path = trailbook_audit;
       insert into unsealed select id, organization_id from entries;
       insert into idempotency_keys select organization_id, uuid_send(id), id from entries;
       insert into leaves select row_number() over (), id, false, organization_id, '' from entries;
       insert into segments values ('acme', gen_random_uuid(), '2001-01-01', '2002-01-01', 0, false);
       insert into segment_parts select 'acme', segments.id, entries.id, '' from segments, entries;
       insert into segment_terms select 'acme', segments.id, entries.id, '{}', '{}', '' from segments, entries`,
    );
  });
  await withConnection(url, async (client) => {
    await client.query("begin");
    await applyMigrations(client);
    const { rows } = await client.query(
      `select relname, seq_tup_read + idx_tup_fetch < 10 as is_unread, pg_relation_filenode(relid) = relid as is_in_place
       from pg_stat_xact_user_tables where schemaname = 'trailbook_audit' and relname = any($1) order by array_position($1, relname)`,
      [large],
    );
    expect(rows).toEqual(large.map((relname) => ({ relname, is_unread: true, is_in_place: true })));
    await installFunctions(client);
    await client.query("commit");
  });
  await upgradeTrail(url);
  expect(await withConnection(url, indexesOf)).toEqual(fresh.indexes);
});
