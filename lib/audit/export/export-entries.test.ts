import { text } from "node:stream/consumers";
import { parse } from "csv-parse/sync";
import type { PoolClient } from "pg";
import { afterEach, describe, expect, test, vi } from "vitest";
import { db, MAX_EXPORTS, runtime } from "../../db/runtime";
import { parseParameters } from "../read/filter/parameters";
import { createTrail } from "../read/testing/trail";
import { exportEntries, exportSchema } from "./export-entries";

const { owner, writeIn, addOrganization, list } = await createTrail();
const { exportPool: pool } = runtime();
const CONTACTS = 1600;
const patiently = { timeout: 60_000, interval: 10 };

async function addContacts(organizationId: string, count: number) {
  const data = Array.from({ length: count }, (_, index) => ({
    organizationId,
    name: `No. ${index}`,
  }));
  await writeIn(organizationId, () => db.contact.createMany({ data }));
}

for (const id of ["acme", "globex", "initech", "busy"]) await addOrganization(id);
await addContacts("acme", CONTACTS);
await addContacts("globex", 2);

const recordEvent: Parameters<typeof exportEntries>[2] = (organizationId, event) =>
  writeIn(organizationId, () => db.$recordEvent(event));

async function start(query: string, organizationIds = ["acme"], record = recordEvent) {
  const options = parseParameters(exportSchema, new URLSearchParams(query));
  return exportEntries({ pool, scope: { organizationIds } }, options, record);
}

const textOf = (stream: ReadableStream) => text(stream as unknown as AsyncIterable<Uint8Array>);

async function rowsOf({ stream }: { stream: ReadableStream }, delimiter = ",") {
  return parse<Record<string, string>>(await textOf(stream), {
    bom: true,
    columns: true,
    delimiter,
  });
}

afterEach(() => {
  vi.restoreAllMocks();
  expect(pool.totalCount, "connections still held").toBe(0);
});

describe("what is exported", () => {
  test("is the whole filtered view, in the list's order", async () => {
    const rows = await rowsOf(await start("entity=contact"));
    const pages = await Promise.all(
      [1, 2].map((page) => list(`entity=contact&limit=1000&page=${page}`, "acme")),
    );
    expect(rows).toHaveLength(CONTACTS);
    expect(rows.map(({ id }) => id)).toEqual(
      pages.flatMap(({ entries }) => entries.map(({ id }) => id)),
    );
  });

  test("follows the layout and delimiter asked for", async () => {
    const rows = await rowsOf(await start("entity=organization&layout=changes&delimiter=;"), ";");
    expect(rows).toContainEqual(expect.objectContaining({ field: "name", new_value: "acme" }));
  });

  test("is named and typed as UTF-8 CSV, and starts with the mark's bytes", async () => {
    const { fileName, contentType, stream } = await start("entity=organization");
    const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
    expect([...bytes.slice(0, 3)]).toEqual([0xef, 0xbb, 0xbf]);
    expect(fileName).toMatch(/^audit-log-[\dT-]+Z\.csv$/);
    expect(contentType).toBe("text/csv; charset=utf-8");
  });

  test("is one snapshot, without what commits meanwhile or its own entry", async () => {
    await addContacts("busy", 600);
    const late = await owner.connect();
    await late.query("begin");
    await late.query(
      "insert into trailbook.contacts (organization_id, name) values ('busy', 'Late')",
    );
    await addContacts("busy", 600);
    const started = await start("", ["busy"]);
    await late.query("commit");
    late.release();
    const rows = await rowsOf(started);
    expect(rows).toHaveLength(1201);
    expect(rows.filter((row) => row.resource_name === "Late" || row.action === "exported")).toEqual(
      [],
    );
  });

  test("is nothing for a viewer with no organization", async () => {
    expect(await rowsOf(await start("organization_id=all", []))).toEqual([]);
  });

  test("holds nothing of another organization", async () => {
    const rows = await rowsOf(await start("organization_id=all&entity=contact", ["globex"]));
    expect(rows.map(({ organization_id }) => organization_id)).toEqual(["globex", "globex"]);
  });

  test.each([
    ["format=xml", 400, '"format"'],
    ["layout=wide", 400, '"layout"'],
    ["fit=word", 400, '"fit"'],
    ["delimiter=|", 400, '"delimiter"'],
    ["limit=10", 400, '"limit"'],
    ["from=2026-03-02&to=2026-03-01", 400, '"from"'],
    ["organization_id=globex", 404, "organization_id"],
  ])("%s is refused with a %i and not recorded", async (query, status, name) => {
    const record = vi.fn();
    await expect(start(query, ["acme"], record)).rejects.toMatchObject({
      status,
      message: expect.stringContaining(name),
    });
    expect(record).not.toHaveBeenCalled();
  });
});

describe("the export's own entry", () => {
  test("is there, with the filter, before anything is read", async () => {
    const { stream } = await start("entity=Team", ["initech"]);
    const { entries } = await list("action=exported&limit=1", "initech");
    await stream.cancel();
    expect(entries).toMatchObject([
      {
        summary: "Ada exported the audit log as CSV",
        metadata: { details: { filter: { resource_type: ["Team"] } } },
      },
    ]);
  });

  test("goes to each organization read, and names no other", async () => {
    const both = ["globex", "initech"];
    await rowsOf(await start("organization_id=globex&organization_id=initech&q=both", both));
    for (const id of both) {
      const { entries } = await list("action=exported&limit=1", id);
      expect(entries[0]?.metadata.details?.filter).toEqual({ organization_id: [id], q: ["both"] });
    }
  });

  test("stops the export if it cannot be written", async () => {
    await expect(start("", ["acme"], () => Promise.reject(new Error("Disk full")))).rejects.toThrow(
      "Disk full",
    );
  });
});

describe("the download", () => {
  async function dropConnection() {
    const { rowCount } = await owner.query(
      `select pg_terminate_backend(pid) from pg_stat_activity
       where datname = current_database() and state <> 'idle' and query ~ '^(select from trailbook_audit.logs |(declare|fetch .*) snapshot)'`,
    );
    expect(rowCount).toBeGreaterThan(0);
  }

  test("reads no further ahead than two batches", async () => {
    const connected = new Promise<PoolClient>((resolve) => pool.once("acquire", resolve));
    const reader = (await start("")).stream.getReader();
    const client = await connected;
    const query = vi.spyOn(client, "query");
    await reader.read();
    // Each round trip gives an eager stream the time to ask for another batch.
    for (let trip = 0; trip < 8; trip++) await client.query("select");
    const fetches = query.mock.calls.filter(([sql]) => sql.text?.startsWith("fetch"));
    await reader.cancel();
    expect(fetches).toHaveLength(2);
  });

  test("fails when its connection is lost midway", async () => {
    const { stream } = await start("");
    const reader = stream.getReader();
    await reader.read();
    await reader.read();
    reader.releaseLock();
    await dropConnection();
    await vi.waitFor(() => expect(pool.totalCount).toBe(0), patiently);
    await expect(textOf(stream)).rejects.toThrow(/connection|queryable/i);
  });

  test("gives back a lost connection even when nobody reads", async () => {
    await start("");
    await dropConnection();
    await vi.waitFor(() => expect(pool.totalCount).toBe(0), patiently);
  });

  test("ends its transaction when cancelled in the middle of a read", async () => {
    const reader = (await start("")).stream.getReader();
    await reader.read();
    await Promise.all([reader.read(), reader.cancel()]);
    await vi.waitFor(async () => {
      const { rows } = await owner.query(
        `select from pg_stat_activity
         where datname = current_database() and state <> 'idle' and query ~ '^(select from trailbook_audit.logs |(declare|fetch .*) snapshot)'`,
      );
      expect(rows).toEqual([]);
    }, patiently);
  });

  test("is refused with a 429 beyond the limit, even in a burst", async () => {
    const results = await Promise.allSettled(
      Array.from({ length: MAX_EXPORTS + 2 }, () => start("")),
    );
    for (const result of results)
      if (result.status === "fulfilled") await result.value.stream.cancel();
    expect(results.filter(({ status }) => status === "rejected")).toMatchObject([
      { reason: { status: 429 } },
      { reason: { status: 429 } },
    ]);
  });

  test("can start once another is cancelled", async () => {
    const [first, ...others] = await Promise.all(
      Array.from({ length: MAX_EXPORTS }, () => start("")),
    );
    await first?.stream.cancel();
    expect(await rowsOf(await start("entity=organization"))).toHaveLength(1);
    await Promise.all(others.map(({ stream }) => stream.cancel()));
  });
});
