import { parse } from "csv-parse/sync";
import { afterEach, describe, expect, test, vi } from "vitest";
import { addOperator } from "@/lib/access/testing/operator";
import { readToken } from "@/lib/access/viewer-tokens/token-format";
import { AT_ONCE, countRequest, inTurn, PER_MINUTE } from "@/lib/access/viewer-tokens/token-limits";
import { Tenant } from "@/lib/forms/testing/tenant";
import { call, createApplication, keyOf } from "./testing/application";

const { sql, owner, key, home, trailbook, viewer, tokenFor, seal, config, apply } =
  await createApplication();
const printed = {
  action: "printed",
  resource_type: "label",
  resource_id: "x",
  resource_name: "Label",
  user_id: "bob",
};
await trailbook.sendEvents([printed], { organizationId: 7 });
await (await call(key, "/api/audit-logs/export?organization_id=7")).text();
await seal();

const LOGS = "/api/audit-logs";
const json = async (...request) => (await call(...request)).json();
const status = async (...request) => (await call(...request)).status;
const names = (entries) => entries.map(({ resource_name }) => resource_name).sort();
const make = (bearer, body) =>
  call(bearer, "/api/viewer-tokens", { organization_id: "7", viewer, ...body });
const { rows: everything } = await sql("select * from trailbook_audit.entries");

afterEach(() => vi.useRealTimers());

describe.each([
  ["a tenant", {}, ["Initech", "Label", "Paper", "Red one", "Staplers"]],
  ["another tenant", { organizationId: "8" }, ["Hooli", "Servers"]],
  ["some types", { resourceType: ["Orders", "risks", "audit_log"] }, ["Paper", "Staplers"]],
  ["one record", { resourceType: "orders", resourceId: "o1" }, ["Red one", "Staplers"]],
  ["an internal record", { resourceId: "r1" }, []],
  ["one actor", { userId: "bob" }, ["Label"]],
])("a token for %s", (_, options, expected) => {
  test("gets the same entries by every way to read", async () => {
    const token = await tokenFor(options);
    const page = await json(token, `${LOGS}?organization_id=all`);
    expect([names(page.audit_logs), page.total]).toEqual([expected, expected.length]);
    expect(names((await json(token, `${LOGS}/tail`)).audit_logs)).toEqual(expected);
    const { values } = await json(token, `${LOGS}/facets?facet=resource_type`);
    expect(values.reduce((sum, { count }) => sum + count, 0)).toBe(expected.length);
    const csv = await (await call(token, `${LOGS}/export`)).text();
    expect(names(parse(csv, { columns: true, bom: true }))).toEqual(expected);
    await seal();
    const lines = await (await call(token, `${LOGS}/export?format=bundle`)).text();
    const bundle = lines.replace(/[\w+/]{200,}/g, (leaf) => Buffer.from(leaf, "base64").toString());
    const ids = page.audit_logs.map(({ id }) => id);
    expect(everything.filter(({ id }) => bundle.includes(id))).toHaveLength(ids.length);
    expect(JSON.stringify(page) + csv + bundle).not.toContain("Shady");
    expect((await json(token, `${LOGS}?q=shady`)).total).toBe(0);
    for (const { id } of everything.filter((row) => ["7", "8"].includes(row.organization_id))) {
      const statuses = [
        await status(token, `${LOGS}/${id}`),
        await status(token, `${LOGS}/${id}/proof`),
      ];
      expect(statuses).toEqual(ids.includes(id) ? [200, 200] : [404, 404]);
    }
  });
});

test("the operator sees the internal record, and its link", async () => {
  const { audit_logs } = await trailbook.list({ organization_id: 7, q: "shady" });
  expect(audit_logs.map(({ operation }) => operation)).toEqual(["link", "insert"]);
});

test("a past state leaves out internal lists, and is refused for what the token cannot see", async () => {
  const token = await tokenFor();
  const state = (type, id) => `${LOGS}/state?resource_type=${type}&resource_id=${id}`;
  const past = await json(token, state("orders", "o1"));
  expect(past.state.name).toBe("Staplers");
  expect(JSON.stringify(past)).not.toMatch(/Shady|flags/);
  expect(await status(token, state("risks", "r1"))).toBe(403);
  expect(await status(token, state("orders", "o8"))).toBe(403);
  expect(await status(await tokenFor({ resourceId: "o2" }), state("orders", "o1"))).toBe(403);
});

test("a token is not told the database's role or the sender's key", async () => {
  const { audit_logs } = await json(await tokenFor(), LOGS);
  expect(new Set(audit_logs.map(({ metadata }) => metadata.database_role))).toEqual(new Set([""]));
  expect(JSON.stringify(audit_logs)).not.toContain("key_name");
});

test("an export is recorded in the viewer's name", async () => {
  await (await call(await tokenFor(), `${LOGS}/export?format=pdf`)).arrayBuffer();
  const { audit_logs } = await trailbook.list({ organization_id: 7, action: "exported" });
  expect(audit_logs[0]).toMatchObject({
    user_id: viewer.id,
    user_name: viewer.name,
    user_email: viewer.email,
  });
});

test("a token does nothing else", async () => {
  const token = await tokenFor({ can: ["read"] });
  expect(await status(token, `${LOGS}/checkpoint`)).toBe(200);
  for (const other of ["8", home.id])
    for (const path of ["", "/checkpoint", "/tail"])
      expect(await status(token, `${LOGS}${path}?organization_id=${other}`)).toBe(404);
  expect(await status(token, `${LOGS}/export`)).toBe(403);
  expect(await status(await tokenFor({ can: ["export"] }), LOGS)).toBe(403);
  expect(await status(token, "/api/tenants")).toBe(403);
  expect(await status(token, `${LOGS}/cleanup`, {})).toBe(403);
  expect(await status(token, "/api/events", { events: [printed] })).toBe(403);
  expect((await make(token)).status).toBe(403);
});

test("only an operator's key makes one, or sends events to a tenant", async () => {
  const admins = await keyOf((await Tenant.create()).admin);
  expect((await make(admins)).status).toBe(403);
  expect(await status(admins, "/api/events", { organization_id: 7, events: [printed] })).toBe(404);
  const { token, url } = await (await make(key)).json();
  expect(url).toBe(`http://localhost/embed#${token}`);
});

test.each([
  [{ organization_id: "all" }, 400, "one tenant"],
  [{ organization_id: home.id }, 400, "one tenant"],
  [{ organization_id: "9" }, 404, "no tenant"],
  [{ viewer: { id: "a" } }, 400, "viewer.name"],
  [{ viewer: { id: "a", name: "\0" } }, 400, "NUL"],
  [{ resource_id: "" }, 400, "resource_id"],
  [{ resource_id: null }, 400, "resource_id"],
  [{ resource_type: [] }, 400, "is empty"],
  [{ can: ["undo"] }, 400, "can[0]"],
  [{ can: ["streams"], user_id: "bob" }, 400, "narrowed"],
  [{ expires_in: 86_401 }, 400, "expires_in"],
  [{ resourceId: "o1" }, 400, "resourceId"],
])("refuses %j", async (body, expected, words) => {
  const response = await make(key, body);
  expect([response.status, (await response.json()).error]).toEqual([
    expected,
    expect.stringContaining(words),
  ]);
});

test("a token ends when it expires or is altered", async () => {
  const token = await tokenFor({ expiresIn: 60 });
  const [other] = (await tokenFor({ organizationId: 8 })).split(".");
  expect(await status(`${other}.${token.split(".")[1]}`, LOGS)).toBe(401);
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 61_000 });
  expect(await status(token, LOGS)).toBe(401);
});

test.each([
  "update trailbook.api_keys set status = 'revoked' where user_id = $1",
  "update trailbook.users set disabled = true where id = $1",
  "delete from trailbook_audit.operators where user_id = $1",
])("a token ends after: %s", async (statement) => {
  const { operator } = await addOperator(owner, "Otto");
  const { token } = await (await make(await keyOf(operator))).json();
  expect(await status(token, LOGS)).toBe(200);
  await owner.query(statement, [operator.userId]);
  expect(await status(token, LOGS)).toBe(401);
});

test("a token over its limit is told to wait, and others are served", async () => {
  const token = await tokenFor();
  for (let used = 0; used < PER_MINUTE.token; used++) await countRequest(readToken(token));
  const response = await call(token, LOGS);
  expect([response.status, response.headers.has("Retry-After")]).toEqual([429, true]);
  expect(await status(await tokenFor(), LOGS)).toBe(200);
});

test("a tenant's requests take turns, and another's do not wait for them", async () => {
  let resolve;
  const promise = new Promise((given) => (resolve = given));
  const work = vi.fn(() => promise);
  const calls = Array.from({ length: AT_ONCE + 2 }, () => inTurn("busy", work));
  expect(await inTurn("other", async () => "served")).toBe("served");
  expect(work).toHaveBeenCalledTimes(AT_ONCE);
  resolve();
  await Promise.all(calls);
  expect(work).toHaveBeenCalledTimes(AT_ONCE + 2);
});

test("a tenant has two exports at once", async () => {
  const [token, other] = [await tokenFor(), await tokenFor({ organizationId: 8 })];
  const responses = [];
  for (const bearer of [token, token, token, other])
    responses.push(await call(bearer, `${LOGS}/export`));
  expect(responses.map(({ status }) => status)).toEqual([200, 200, 429, 200]);
  for (const response of responses) await response.text();
  expect(await (await call(token, `${LOGS}/export`)).text()).toContain("Staplers");
});

test("entries stay hidden under a former type, and after their table is dropped", async () => {
  const token = await tokenFor();
  config.tables.lines.type = "remark";
  await apply(config);
  expect((await json(token, `${LOGS}?q=red`)).total).toBe(1);
  config.tables.lines.internal = true;
  await apply(config);
  expect((await json(token, `${LOGS}?q=red`)).total).toBe(0);
  config.tables.lines = { unaudited: "No longer needed" };
  await apply(config);
  expect((await json(token, `${LOGS}?q=red`)).total).toBe(0);
});
