import { parse } from "csv-parse/sync";
import { beforeAll, describe, expect, test } from "vitest";
import { createApiKey } from "@/lib/access/api-keys";
import { addOperator, addTenantTables } from "@/lib/access/testing/operator";
import { actAs } from "@/lib/access/viewer";
import { createHost } from "@/lib/audit/capture/testing/host";
import { readPdf } from "@/lib/audit/export/testing/read-pdf";
import { Sealer } from "@/lib/audit/integrity/sealer";
import { FEW_ORGANIZATIONS } from "@/lib/audit/read/results/choose-parts";
import { countSelection } from "@/lib/audit/read/results/count-entries";
import { histogram } from "@/lib/audit/read/results/histogram";
import { upgradeTrail } from "@/lib/db/upgrade/upgrade-trail";
import { listRequests } from "@/lib/audit/read/results/list-requests";
import { withSelection } from "@/lib/audit/read/results/open-selection";
import { updateIndex } from "@/lib/audit/read/search-index/indexer";
import { insertEntries } from "@/lib/audit/read/testing/insert-entries";
import { trailReader } from "@/lib/access/trail-reader";
import { chooseOrganizations } from "@/lib/cli/choose-organizations";
import { runtime } from "@/lib/db/runtime";
import { Tenant } from "@/lib/forms/testing/tenant";
import * as tenants from "../tenants/route";
import * as proof from "./[id]/proof/route";
import * as entry from "./[id]/route";
import * as checkpoint from "./checkpoint/route";
import * as download from "./export/route";
import * as facets from "./facets/route";
import * as key from "./key/route";
import * as list from "./route";
import * as state from "./state/route";
import * as tail from "./tail/route";

const host = await createHost();
const { owner, ownerUrl, sql } = host;
await addTenantTables(host);
// It has no entry, as one that was there before auditing began.
await sql(`alter table companies disable trigger all;
  insert into companies values ('old', 'Quiet Co'); alter table companies enable trigger all`);
const { operator, home } = await addOperator(owner, "Olga");
await sql(`insert into companies values ('7', 'Initech'), ('clx9 ü/&', 'Hooli'), ('8', 'Gone');
  insert into orders values ('o1', '7', 'Staplers'), ('o2', 'clx9 ü/&', 'Servers'), ('8', '8', 'No company');
  update companies set name = 'Gone Ltd' where id = '8'; delete from orders where id = '8';
  insert into orders values ('8', '8', 'Last order'); delete from companies where id = '8'`);
// Its id says nothing of its time, as in the demo's history.
await insertEntries(owner, "7", [{ created_at: "2001-02-03T04:05:06Z", resource_name: "Early" }]);
const seal = () => new Sealer(owner, runtime().vault).drain();
await seal();

async function clientOf(viewer) {
  const user = { id: viewer.userId, organizationId: viewer.actor.organizationId };
  const headers = {
    Authorization: `Bearer ${await actAs(viewer, () => createApiKey(user, "Key"))}`,
  };
  return (route, query = {}, params = {}) =>
    route.GET(new Request(`http://localhost/?${new URLSearchParams(query)}`, { headers }), {
      params: Promise.resolve(params),
    });
}

const get = await clientOf(operator);
const json = async (...call) => (await get(...call)).json();
const idsWhere = async (condition) =>
  (
    await sql(
      `select id from trailbook_audit.entries where ${condition} order by created_at desc, id desc`,
    )
  ).rows.map(({ id }) => id);
const hasClockIndex = async () =>
  (
    await sql(
      "select from pg_index where indexrelid = to_regclass('trailbook_audit.entries_by_clock') and indisvalid",
    )
  ).rowCount === 1;

async function listAll(query) {
  const { audit_logs, next_cursor } = await json(list, { ...query, limit: 7 });
  const rest = next_cursor ? await listAll({ ...query, cursor: next_cursor }) : [];
  return [...audit_logs.map(({ id }) => id), ...rest];
}

const [orderId] = await idsWhere("resource_id = 'o1'");
const inInitech = { organization_id: "7" };
/** Every way to read one tenant, and something that the answer holds. */
const WAYS = [
  ["the list", [list, inInitech], "Staplers"],
  ["one entry", [entry, {}, { id: orderId }], "Staplers"],
  ["a proof", [proof, {}, { id: orderId }], "tlog-proof"],
  ["facets", [facets, { ...inInitech, facet: "resource_type" }], "orders"],
  ["the tail", [tail, inInitech], "Staplers"],
  ["a state", [state, { ...inInitech, resource_type: "orders", resource_id: "o1" }], "Staplers"],
  ["the checkpoint", [checkpoint, inInitech], "/7\n"],
  ["the key", [key, inInitech], "/7+"],
  ...["csv", "jsonl", "ocsf"].map((format) => [
    format,
    [download, { ...inInitech, format }],
    "Staplers",
  ]),
];

describe("one tenant", () => {
  test.each(WAYS)("is read by an operator through %s", async (_, call, expected) => {
    const text = await (await get(...call)).text();
    expect(text).toContain(expected);
    expect(text).not.toContain("Servers");
  });

  test("is exported as a bundle, and as a PDF under its name", async () => {
    await seal();
    const bundle = get(download, { ...inInitech, format: "bundle", resource_id: "o1" });
    expect(await (await bundle).text()).toContain("Staplers");
    const pdf = await (await get(download, { ...inInitech, format: "pdf" })).arrayBuffer();
    expect((await readPdf(pdf)).text).toMatch(/Organization Initech/);
  });

  test("has its export recorded in its own log", async () => {
    const query = { organization_id: "clx9 ü/&" };
    expect(await (await get(download, query)).text()).toContain("Servers");
    const { audit_logs } = await json(list, { ...query, action: "exported" });
    expect(audit_logs).toMatchObject([{ user_id: operator.userId, ...query }]);
  });

  test("is not read unless it is asked for", async () => {
    expect(await listAll({})).toEqual(await idsWhere(`organization_id = '${home.id}'`));
  });

  test("that is unknown is empty, and exporting it starts no log", async () => {
    const query = { organization_id: "typo" };
    expect(parse(await (await get(download, query)).text(), { bom: true, columns: true })).toEqual(
      [],
    );
    expect((await get(download, { ...query, format: "bundle" })).status).toBe(404);
    expect(await json(list, query)).toMatchObject({ audit_logs: [], total: 0 });
    expect((await home.entries({ action: ["exported"] })).at(-1).metadata.details.filter).toEqual({
      organization_id: ["typo"],
    });
  });
});

describe("names", () => {
  test.each([
    ["inite", [{ id: "7", name: "Initech" }]],
    ["CLX9 Ü", [{ id: "clx9 ü/&", name: "Hooli" }]],
    ["gone", [{ id: "8", name: "Gone Ltd" }]],
    ["operat", [{ id: home.id, name: "Operator" }]],
    ["quiet", [{ id: "old", name: "Quiet Co" }]],
    ["%", []],
  ])("are found by %s", async (q, found) => {
    expect(await json(tenants, { q })).toEqual({ tenants: found, has_more: false });
  });

  test("put an id that was given whole first", async () => {
    expect((await json(tenants, { q: "8" })).tenants[0].id).toBe("8");
  });

  test("choose a tenant for a command, unless two have the same", async () => {
    expect(await chooseOrganizations("initech")).toMatchObject([{ id: "7", label: "Initech (7)" }]);
    await sql("insert into companies values ('twin', 'Hooli')");
    await expect(chooseOrganizations("Hooli")).rejects.toThrow(
      /2 organizations are called "Hooli"/,
    );
  });
});

describe.each([
  ["a few", 0],
  ["many", FEW_ORGANIZATIONS],
])("all of %s tenants", (_, more) => {
  const all = { organization_id: "all" };
  beforeAll(async () => {
    await sql(`insert into companies select 'n' || n, 'Firm ' || n from generate_series(1, ${more}) n;
      insert into orders select 'o-n' || n, 'n' || n, 'Paper' from generate_series(1, ${more}) n`);
    await seal();
    await updateIndex(owner, { smallSize: 1, settleMs: 0 });
    await upgradeTrail(ownerUrl);
  });

  test("cost writes an index only if they are many", async () => {
    expect(await hasClockIndex()).toBe(more > 0);
  });

  test.each([
    [{}, "true"],
    [{ resource_type: "orders" }, "resource_type = 'orders'"],
    [{ q: "staplers" }, "resource_id = 'o1'"],
    [{ resource_id: "o2" }, "resource_id = 'o2'"],
    [{ to: "2002-01-01" }, "resource_name = 'Early'"],
    [{ actor: operator.actor.email }, `user_id = '${operator.userId}'`],
  ])("are listed, counted and exported newest first with %j", async (filter, condition) => {
    const [query, ids] = [{ ...all, ...filter }, await idsWhere(condition)];
    expect(ids.length).toBeGreaterThan(0);
    expect(await listAll(query)).toEqual(ids);
    const second = await json(list, { ...query, page: 2, limit: 3 });
    expect(second).toMatchObject({ total: ids.length, total_is_exact: true });
    expect(second.audit_logs.map(({ id }) => id)).toEqual(ids.slice(3, 6));
    const rows = parse(await (await get(download, query)).text(), { bom: true, columns: true });
    expect(rows.map(({ id }) => id)).toEqual(ids);
  });

  test("have facets, a histogram and a feed", async () => {
    const { values } = await json(facets, { ...all, facet: "resource_type" });
    const count = (await idsWhere("resource_type = 'orders'")).length;
    expect(values).toContainEqual({ value: "orders", name: null, count });
    const filter = { organization_id: ["all"], resource_type: ["orders"] };
    await withSelection(await trailReader(operator), filter, async (selection) => {
      const { bars } = await histogram(selection, await countSelection(selection), "UTC");
      expect(bars.reduce((sum, bar) => sum + bar.count, 0)).toBe(count);
      expect((await listRequests(selection, {})).groups).toHaveLength(count);
    });
  });

  test("are named in a PDF, whose export is one entry of the operator's", async () => {
    const before = await idsWhere("action = 'exported'");
    const pdf = await get(download, { ...all, format: "pdf", resource_type: "orders" });
    expect((await readPdf(await pdf.arrayBuffer())).text).toMatch(/All tenants.*Hooli · orders/);
    const [newest, ...rest] = await idsWhere("action = 'exported'");
    expect(rest).toEqual(before);
    expect(await json(entry, {}, { id: newest })).toMatchObject({
      organization_id: home.id,
      metadata: { details: { filter: { organization_id: ["all"] } } },
    });
  });

  test("have no one log or state", async () => {
    const record = { resource_type: "orders", resource_id: "o1" };
    for (const [route, rest] of [
      [tail],
      [checkpoint],
      [key],
      [state, record],
      [download, { format: "bundle" }],
    ])
      expect(await json(route, { ...all, ...rest })).toEqual({
        error: '"organization_id" must name one organization.',
      });
  });

  test("are not all there for a search that is limited to two", async () => {
    const two = await json(list, [
      ["organization_id", "7"],
      ["organization_id", "8"],
      ["limit", "1000"],
    ]);
    expect(two.audit_logs.map(({ id }) => id)).toEqual(
      await idsWhere("organization_id in ('7', '8')"),
    );
  });
});

test("an index whose build was cut short is built again", async () => {
  await sql(
    "update pg_index set indisvalid = false where indexrelid = 'trailbook_audit.entries_by_clock'::regclass",
  );
  await upgradeTrail(ownerUrl);
  expect(await hasClockIndex()).toBe(true);
});

describe.each([
  ["an admin of the operators' organization", () => home.addUser("Bo", [home.adminRole])],
  ["another organization's admin", async () => (await Tenant.create()).admin],
  [
    "an operator whose role reads only one module",
    async () => {
      const { operator: narrowed } = await addOperator(owner, "Nora");
      const roleId = await home.addRole("Narrow", ["audit_logs:read"], {
        trailModules: ["database"],
      });
      await home.change("user", narrowed.userId, { roles: { deleteMany: {}, create: { roleId } } });
      return narrowed;
    },
  ],
])("%s", (_, make) => {
  let viewer, theirs;
  beforeAll(async () => {
    viewer = await make();
    theirs = await clientOf(viewer);
  });

  test.each(WAYS)("is refused a tenant through %s", async (_, call) => {
    expect((await theirs(...call)).status).toBe(404);
  });

  test("gets no tenant from all, and no names", async () => {
    const { audit_logs } = await (
      await theirs(list, { organization_id: "all", limit: 1000 })
    ).json();
    const own = viewer.actor.organizationId;
    expect(audit_logs.filter(({ organization_id }) => organization_id !== own)).toEqual([]);
    expect((await theirs(tenants)).status).toBe(403);
  });
});
