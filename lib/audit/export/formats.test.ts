import { afterEach, expect, test, vi } from "vitest";
import { db, runtime } from "../../db/runtime";
import { parseParameters } from "../read/filter/parameters";
import { createTrail } from "../read/testing/trail";
import { exportEntries, exportSchema } from "./export-entries";
import { MAX_ENTRIES } from "./pdf/content";
import { readPdf } from "./testing/read-pdf";

const { writeIn, addOrganization, list } = await createTrail();
const { exportPool: pool } = runtime();
const organizationId = "acme";
await addOrganization(organizationId);
const data = Array.from({ length: MAX_ENTRIES }, (_, index) => ({
  organizationId,
  name: `Line\n${index}`,
}));
await writeIn(organizationId, () => db.contact.createMany({ data }));

function start(query: string, record = vi.fn()) {
  const options = parseParameters(exportSchema, new URLSearchParams(query));
  return exportEntries({ pool, scope: { organizationIds: [organizationId] } }, options, record);
}

const download = async (query: string) => new Response((await start(query)).stream);

afterEach(() => expect(pool.totalCount, "connections still held").toBe(0));

test("JSON Lines has each entry on a line, as the list gives it", async () => {
  const lines = (await (await download("format=jsonl")).text()).split("\n");
  expect(lines.pop()).toBe("");
  expect(lines).toHaveLength(MAX_ENTRIES + 1);
  const { entries } = await list("limit=1000", organizationId);
  expect(lines.slice(0, 1000).map((line) => JSON.parse(line))).toEqual(entries);
});

test("JSON Lines of nothing is an empty file", async () => {
  expect(await (await download("format=jsonl&entity=team")).text()).toBe("");
});

test("a PDF holds what the filter selects", async () => {
  const response = await download("format=pdf&entity=organization");
  const { text } = await readPdf(new Uint8Array(await response.arrayBuffer()));
  expect(text).toContain("Entries 1, newest first");
  expect(text).toContain("Setup created organization acme");
});

test("a PDF over the limit is a 413 and is not recorded", async () => {
  const record = vi.fn();
  await expect(start("format=pdf", record)).rejects.toMatchObject({ status: 413 });
  expect(record).not.toHaveBeenCalled();
});

test("a PDF that is cancelled gives its connection back", async () => {
  const { stream } = await start("format=pdf&q=199");
  expect(pool.totalCount).toBe(1);
  await stream.cancel();
});
