import { randomUUID } from "node:crypto";
import { beforeAll, describe, expect, inject, test } from "vitest";
import { openSnapshot } from "../audit/export/open-snapshot";
import { createSealedTrail } from "../audit/integrity/testing/sealed-trail";
import { tailEntries } from "../audit/integrity/tail-entries";
import { countEntries } from "../audit/read/results/count-entries";
import { facetCounts } from "../audit/read/results/facet-counts";
import { listEntries } from "../audit/read/results/list-entries";
import { listRequests } from "../audit/read/results/list-requests";
import { withSelection } from "../audit/read/results/open-selection";
import { updateIndex } from "../audit/read/search-index/indexer";
import { insertEntries } from "../audit/read/testing/insert-entries";
import { parseList } from "../audit/read/testing/trail";
import { CURSOR_ROWS } from "../audit/shared/citus";
import { createPool, withConnection } from "./connect";
import { prepareDatabase } from "./prepare-database";
import {
  asOwner,
  createCitusDatabase,
  createOnNode,
  installCitus,
  onNode,
} from "./testing/citus-cluster";

const { url: serverUrl, workerPorts } = inject("citus");
const newName = () => `trail_${randomUUID().slice(0, 8)}`;
const sql = (url, text) => withConnection(url, async (client) => (await client.query(text)).rows);
const addEvents = (url, count) =>
  sql(
    url,
    `select trailbook_audit.record_event(jsonb_build_object(
       'organization_id', 't' || n, 'action', 'paid', 'module', 'shop', 'resource_type', 'order', 'resource_id', n
     )) from generate_series(1, ${count}) n`,
  );
const countOf = async (url) =>
  (await sql(url, "select count(*)::int from trailbook_audit.entries"))[0].count;

const trail = await createSealedTrail();

describe("a trail that had rows before Citus, with an owner who is no superuser", () => {
  let url, ownerUrl, appUrl, shards;
  beforeAll(async () => {
    url = await createOnNode(serverUrl, newName());
    ownerUrl = asOwner(url);
    ({ appUrl } = await prepareDatabase({ ownerUrl, secret: "" }));
    await addEvents(appUrl, 40);
    await installCitus(url, workerPorts);
    expect((await prepareDatabase({ ownerUrl, secret: "" })).warnings).toEqual([]);
    shards = await sql(
      url,
      "select shard_name as name, nodeport as port from citus_shards where table_name = 'trailbook_audit.entries'::regclass",
    );
  });

  test("has them all on the workers, and none left on the coordinator", async () => {
    expect(await countOf(appUrl)).toBe(40);
    expect(new Set(shards.map(({ port }) => port))).toEqual(new Set(workerPorts));
    expect(
      await sql(url, "select pg_relation_size('trailbook_audit.entries')::int as size"),
    ).toEqual([{ size: 0 }]);
  });

  test("is left as it is by the next start", async () => {
    const list = () => sql(url, "select * from pg_dist_shard order by shardid");
    const before = await list();
    expect((await prepareDatabase({ ownerUrl, secret: "" })).warnings).toEqual([]);
    expect(await list()).toEqual(before);
  });

  test.each([
    "update % set action = 'x'",
    "delete from %",
    "delete from % where organization_id = 't1'",
    "truncate %",
  ])(
    "refuses `%s` through the coordinator, through a worker and on each shard",
    async (statement) => {
      const places = [
        { name: "trailbook_audit.entries", port: new URL(url).port },
        { name: "trailbook_audit.entries", port: workerPorts[0] },
        ...shards,
      ];
      for (const { name, port } of places) {
        // Citus has a guard of its own for shards, which anyone may switch off.
        const text = statement.replace("%", name);
        const unguarded = `set citus.enable_manual_changes_to_shards = on; ${text}`;
        const hasOnlyThatGuard = /^truncate .*_\d+$/.test(text);
        await expect(
          sql(onNode(ownerUrl, port), hasOnlyThatGuard ? text : unguarded),
        ).rejects.toThrow(hasOnlyThatGuard ? "is a shard" : "append-only");
        await expect(
          sql(onNode(appUrl, port), `set trailbook.amending = on; ${unguarded}`),
        ).rejects.toThrow("permission denied");
      }
      expect(await countOf(appUrl)).toBe(40);
    },
  );

  test("a worker's URL is refused", async () => {
    await expect(
      prepareDatabase({ ownerUrl: onNode(ownerUrl, workerPorts[0]), secret: "" }),
    ).rejects.toThrow("Give Trailbook the coordinator's URL");
  });

  test("a worker that keeps the owner out is named", async () => {
    const allow = (limit) =>
      sql(
        onNode(serverUrl, workerPorts[1]),
        `alter database ${new URL(url).pathname.slice(1)} connection limit ${limit}`,
      );
    await allow(0);
    await expect(prepareDatabase({ ownerUrl, secret: "" })).rejects.toThrow(
      `cannot reach the Citus worker 127.0.0.1:${workerPorts[1]}`,
    );
    await allow(-1);
  });
});

test("a coordinator without workers holds the shards itself", async () => {
  const ownerUrl = asOwner(await createCitusDatabase(serverUrl, [], newName()));
  const { appUrl } = await prepareDatabase({ ownerUrl, secret: "" });
  await addEvents(appUrl, 5);
  expect(await countOf(appUrl)).toBe(5);
  expect(
    await sql(ownerUrl, "select from citus_tables where distribution_column = 'organization_id'"),
  ).toHaveLength(8);
  await expect(sql(ownerUrl, "delete from trailbook_audit.entries")).rejects.toThrow("append-only");
});

test("each of a tenant's reads goes to the one worker that has it", async () => {
  const org = await trail.newOrg(30, { at: new Date("2020-01-01") });
  await trail.seal();
  await updateIndex(trail.owner, { smallSize: 1 });
  await org.addContacts(3);
  const [{ id, resource_id }] = await org.entries();

  const pool = createPool(trail.appUrl, { max: 2 });
  const sent = [];
  const client = await pool.connect();
  await client.query("set citus.log_remote_commands = on");
  client.on("notice", ({ message, detail }) =>
    sent.push({ message, port: Number(/:(\d+) /.exec(detail)?.[1]) }),
  );
  client.release();
  const reader = { pool, scope: { organizationIds: [org.id] } };
  for (const query of [
    "",
    "q=contact",
    `q=${id}`,
    "action=created&field=name",
    `resource_type=contact&resource_id=${resource_id}`,
  ]) {
    const filter = parseList(query);
    expect((await listEntries(reader, filter)).entries).not.toEqual([]);
    await withSelection(reader, filter, (selection) => listRequests(selection, filter));
    await countEntries(reader, filter);
    await facetCounts(reader, "field", filter);
    await tailEntries(reader, filter);
  }
  const snapshot = await openSnapshot(reader, {});
  expect(await snapshot.read()).toHaveLength(34);
  snapshot.close();
  await pool.end();

  const [{ port }] = await sql(
    trail.ownerUrl,
    `select nodeport as port from citus_shards
     where shardid = get_shard_id_for_distribution_column('trailbook_audit.entries', '${org.id}')`,
  );
  expect(new Set(sent.map(({ port }) => port))).toEqual(new Set([port]));
  const shards = new Set(
    sent.flatMap(
      ({ message }) => message.match(/(?<=trailbook_audit\.)(entries|segment_terms)_\d+/g) ?? [],
    ),
  );
  expect([...shards].map((name) => name.replace(/_\d+/, "")).sort()).toEqual([
    "entries",
    "segment_terms",
  ]);
});

test("an export and a check go on past the end of a cursor", async () => {
  const org = await trail.newOrg();
  await insertEntries(trail.owner, org.id, Array(CURSOR_ROWS + 1).fill({}));
  await trail.owner.query(
    "insert into trailbook_audit.unsealed select id, organization_id from trailbook_audit.entries on conflict do nothing",
  );
  await trail.seal();
  const snapshot = await openSnapshot(trail.readerOf(org.id), {});
  const ids = [];
  for (let batch; (batch = await snapshot.read()).length > 0;)
    ids.push(...batch.map(({ id }) => id));
  snapshot.close();
  expect([ids.length, new Set(ids).size]).toEqual([CURSOR_ROWS + 2, CURSOR_ROWS + 2]);
  expect(await org.findings()).toEqual([]);
});
