import { randomUUID } from "node:crypto";
import { moduleLabel, toLabel, typeLabel } from "../../lib/audit/describe/words";
import { commandsOf } from "../../lib/forms/commands";
import { RESOURCES } from "../../lib/admin/registry";
import { ACCOUNTS, namedOn } from "../support/demo-accounts";
import { expect, test as base } from "../support/fixtures";
import { callAction, parseCsv, readPage } from "../support/http";
import { Installation } from "../support/installation";
import * as ui from "../support/steps";

const OPERATOR = "olga@example.com";

// Exact counts need a demo that no other spec writes to.
const test = base.extend({
  server: [
    async ({}, provide) => {
      const installation = new Installation();
      try {
        const { url } = await installation.start([]);
        async function operatorKey() {
          await installation.run(["users", "create", "--operator", "--email", OPERATOR]);
          return (await installation.run(["keys", "create", "--user", OPERATOR])).stdout.trim();
        }
        await provide({
          url,
          operatorKey,
          ownerUrl: await installation.withDatabase((url) => url),
        });
      } finally {
        await installation.remove();
      }
    },
    { scope: "worker", timeout: 300_000 },
  ],

  /** The ids of the entries that meet every condition, newest first. */
  idsWhere: ({ sql }, provide) =>
    provide(async (...conditions) => {
      const rows = await sql(
        `select id from trailbook_audit.entries where (${conditions.join(") and (")})
         order by created_at desc, id desc`,
      );
      return rows.map(({ id }) => id);
    }),
});

const FIRST_PAGE = 50;
const PANEL_PAGE = 20;

const RECORDS = `
  select 'chatbots' as path, 'chatbot' as type, id from trailbook.chatbots
  union all select 'teams', 'team', id from trailbook.teams
  union all select 'users', 'user', id from trailbook.users where email ~ '^(billing|agent)@'
  union all select 'templates', 'template', id from trailbook.templates where name = 'Season offer'
  union all select 'webhooks', 'webhook', id from trailbook.webhooks where name = 'CRM sync'`;

const historyOf = ({ type, id }) => `resource_type = '${type}' and resource_id = '${id}'
  or parents @> '[{"resource_type": "${type}", "resource_id": "${id}"}]'`;

/** The entries of the feed's first page, as a list for each request. */
function firstRequests(entries) {
  const requests = new Map();
  for (const { id, request_id } of entries) {
    const key = request_id ?? id;
    if (!requests.has(key) && requests.size === FIRST_PAGE) break;
    requests.set(key, [...(requests.get(key) ?? []), id]);
  }
  return [...requests.values()];
}

/** Follows the cursor to the end. A refusal gives its status. */
async function listAll(client, params = {}) {
  const response = await client.get("/api/audit-logs", { params: { ...params, limit: 1000 } });
  if (!response.ok()) return response.status();
  const { audit_logs, next_cursor, total } = await response.json();
  const rest = next_cursor ? (await listAll(client, { ...params, cursor: next_cursor })).ids : [];
  return { ids: [...audit_logs.map(({ id }) => id), ...rest], total };
}

for (const account of ACCOUNTS) {
  const {
    email,
    feed = "false",
    also = "false",
    otherOrganization = "false",
    opens,
    may,
    oversees,
  } = account;
  const hasFeed = Boolean(account.feed);
  const everywhere = `(${feed}) or (${otherOrganization})`;
  const listed = (ids) => (hasFeed ? { ids, total: ids.length } : 403);

  test.describe(email, () => {
    test("gets their entries and count from the API, by cookie or key", async ({
      sessionOf,
      apiOf,
      idsWhere,
    }) => {
      const [session, api] = [await sessionOf(email), await apiOf(email)];
      const ids = await idsWhere(feed);
      expect(ids.length > 0).toBe(hasFeed);
      expect(await listAll(session)).toEqual(listed(ids));
      expect(await listAll(api, { organization_id: "all" })).toEqual(
        listed(await idsWhere(everywhere)),
      );
    });

    test("exports their entries", async ({ sessionOf, idsWhere }) => {
      const client = await sessionOf(email);
      const ids = await idsWhere(everywhere);
      const response = await client.get("/api/audit-logs/export?organization_id=all");
      expect(response.status()).toBe(hasFeed ? 200 : 403);
      if (hasFeed) expect(parseCsv(await response.text()).map(({ id }) => id)).toEqual(ids);
    });

    test("sees their entries and count in the feed and each workspace's", async ({
      sessionOf,
      sql,
    }) => {
      const client = await sessionOf(email);
      const workspaces = await sql("select id from trailbook.workspaces");
      expect(workspaces).toHaveLength(2);
      for (const [address, level] of [
        [ui.FEED, "true"],
        ...workspaces.map(({ id }) => [`/workspaces/${id}/audit-logs`, `workspace_id = '${id}'`]),
      ]) {
        const entries = await sql(
          `select id, request_id from trailbook_audit.entries where (${feed}) and ${level}
           order by created_at desc, id desc`,
        );
        const requests = firstRequests(entries);
        const { ids, folded, total } = await readPage(client, address);
        const shown = ids.map((id) => requests.find((request) => request.includes(id)));
        expect({ shown, folded, total }, address).toEqual({
          shown: requests,
          folded: requests.map(({ length }) => length - 1).filter(Boolean),
          total: entries.length,
        });
      }
    });

    test("opens their entries and no others", async ({ sessionOf, sql }) => {
      const client = await sessionOf(email);
      // One from each side of the line, in every module of both organizations.
      const samples = await sql(
        `select distinct on (1, 2, 3) organization_id, split_part(module, '.', 1),
           coalesce(${everywhere} or (${also}), false) as is_theirs, id, request_id
         from trailbook_audit.entries where request_id is not null order by 1, 2, 3, id`,
      );
      expect(samples.some(({ is_theirs }) => is_theirs)).toBe(true);
      for (const { id, is_theirs, request_id } of samples) {
        const { html } = await readPage(client, `${ui.FEED}/${id}`);
        const status = (await client.get(`/api/audit-logs/${id}`)).status();
        const sheet = await callAction(client, "loadEntry", id);
        expect({ status, isShown: html.includes(request_id), isInSheet: sheet.ok }, id).toEqual({
          status: is_theirs ? 200 : hasFeed ? 404 : 403,
          isShown: is_theirs,
          isInSheet: is_theirs,
        });
      }
    });

    test("sees their part of a record's history", async ({ sessionOf, idsWhere, sql }) => {
      const client = await sessionOf(email);
      for (const record of await sql(RECORDS)) {
        const { path, type, id } = record;
        // Being named on a record opens its own history, not that of others whom it mentions.
        const named = `(${also}) and resource_id = '${id}'`;
        const expected = await idsWhere(`(${feed}) or (${named})`, historyOf(record));
        expect(
          (await readPage(client, `/${path}/${id}`)).ids,
          `the panel of ${type} ${id}`,
        ).toEqual(opens.test(path) ? expected.slice(0, PANEL_PAGE) : []);
        expect(await listAll(client, { resource_type: type, resource_id: id })).toEqual(
          expected.length > 0 ? { ids: expected, total: expected.length } : listed([]),
        );
      }
    });

    test("is offered only the filter options and counts that their entries have", async ({
      page,
      signIn,
      sql,
    }) => {
      await signIn(email);
      const levels = [[ui.FEED, "true"]];
      const [europe] = await sql("select id from trailbook.workspaces where name = 'Europe'");
      if (email.endsWith("@acme.example"))
        levels.push([`/workspaces/${europe.id}/audit-logs`, `workspace_id = '${europe.id}'`]);
      for (const [address, level] of levels) {
        await page.goto(address);
        if (!hasFeed) {
          await expect(ui.main(page)).toContainText("You don't have access");
          await expect(ui.filterButton(page, "Module")).toHaveCount(0);
          continue;
        }
        for (const [name, values, labelOf] of [
          ["Module", "unnest(array[module, split_part(module, '.', 1)])", moduleLabel],
          ["Resource type", "resource_type", typeLabel],
          ["User", "user_name", String],
          ["Action", "action", toLabel],
        ]) {
          const rows = await sql(
            `select value, count(distinct id)::int from (
               select ${values} as value, id from trailbook_audit.entries where (${feed}) and ${level}
             ) found where value is not null group by value`,
          );
          expect(await ui.filterOptions(page, name), `${name} at ${address}`).toEqual(
            Object.fromEntries(rows.map(({ value, count }) => [labelOf(value), count])),
          );
        }
      }
    });

    test("gets past the permission of only their server actions", async ({ sessionOf }) => {
      const client = await sessionOf(email);
      const [all, passed] = [[], []];
      for (const resource of RESOURCES) {
        for (const command of ["save", ...commandsOf(resource).keys()]) {
          // No such record and no such field, so a call that is allowed still changes nothing.
          const input = {
            resource: resource.path,
            id: randomUUID(),
            command,
            values: { nothing: 1 },
          };
          const { error } = await callAction(client, command === "save" ? "save" : "run", input);
          expect(error).toMatch(
            /This needs the \S+ permission|no longer exists|is required|"nothing"/,
          );
          all.push(`${resource.path} ${command}`);
          if (!error.includes("permission")) passed.push(all.at(-1));
        }
      }
      expect(passed).toEqual(all.filter((call) => may.test(call)));
    });

    test("can undo only what they may both see and edit", async ({ sessionOf, sql }) => {
      const client = await sessionOf(email);
      const samples = await sql(
        `select distinct on (1, 2, 3) organization_id, resource_type,
           coalesce((${feed}) or (${also}), false) as is_theirs, id,
           resource_type = 'chatbot' and not (${namedOn(email.split("@")[0])}) as is_locked
         from trailbook_audit.entries
         where action = 'updated' and resource_type in ('contact', 'chatbot', 'team', 'webhook')
         order by 1, 2, 3, id`,
      );
      // A chatbot is locked to all but its editors and those who may delete it.
      const isAllowed = ({ is_theirs, is_locked, resource_type }) =>
        is_theirs && may.test(`${resource_type}s ${is_locked ? "delete" : "save"}`);
      expect(new Set(samples.map(isAllowed))).toEqual(new Set([true, false]));
      for (const sample of samples) {
        // No preview has this fingerprint, so an undo that is allowed still changes nothing.
        const input = { entryId: sample.id, fields: [], fingerprint: "stale" };
        expect((await callAction(client, "undo", input)).error, sample.id).toMatch(
          isAllowed(sample)
            ? /since this preview|is deleted/
            : /permission|No entry|this organization's|Only its owner/,
        );
      }
    });

    test("manages views, checks, retention and holds only if they may", async ({ sessionOf }) => {
      const client = await sessionOf(email);
      const hold = { name: "Hold", reason: "Test", kind: "record", subject: randomUUID() };
      const days = email.endsWith("@globex.example") ? 90 : null;
      for (const [name, input, isAllowed, answer] of [
        ["saveView", { name: "View", query: "nothing=1", shared: true }, hasFeed, /"nothing"/],
        ["deleteView", randomUUID(), hasFeed, /no such view/],
        // How React sends an argument that is undefined.
        ["startCheck", "$undefined", oversees, /^done$/],
        ["setPeriod", { days }, oversees, /^done$/],
        ["placeHold", hold, oversees, /knows no record/],
        ["liftHold", { id: randomUUID(), reason: "Test" }, oversees, /lifted already/],
      ]) {
        const { error = "done" } = await callAction(client, name, input);
        expect(error, name).toMatch(isAllowed ? answer : /^This needs (the \S+ permission|access)/);
      }
    });

    test("imports and exports contacts only if they may", async ({ sessionOf }) => {
      const client = await sessionOf(email);
      // With no file, an import that is allowed is a bad request.
      for (const [method, route, verb, status] of [
        ["post", "import/preview", "import", 400],
        ["post", "import", "import", 400],
        ["get", "export", "export", 200],
      ]) {
        const response = await client[method](`/api/contacts/${route}`);
        expect(response.status(), route).toBe(may.test(`contacts ${verb}`) ? status : 403);
      }
    });
  });
}

// The demo's tables are Trailbook's own, so its tenants' tokens see only the events that are sent here.
test("a viewer token reads its part of the application's entries, and no other", async ({
  server,
  playwright,
  idsWhere,
  sql,
}) => {
  const clientOf = (bearer) =>
    playwright.request.newContext({
      baseURL: server.url,
      extraHTTPHeaders: { Authorization: `Bearer ${bearer}` },
    });
  const operator = await clientOf(await server.operatorKey());
  const tenants = await sql("select id from trailbook.organizations where name ~ '^(Acme|Globex)'");
  expect(tenants).toHaveLength(2);
  const events = ["a", "b"].flatMap((name) =>
    [1, 2].map((id) => ({
      action: "paid",
      resource_type: `invoice_${name}`,
      resource_id: id,
      user_id: `payer ${id}`,
    })),
  );
  for (const { id } of tenants)
    await operator.post("/api/events", { data: { organization_id: id, events } });
  const [{ id: tenant }] = tenants;
  for (const [narrowing, condition, count] of [
    [{}, "true", 4],
    [{ resource_type: "invoice_a" }, "resource_type = 'invoice_a'", 2],
    [
      { resource_type: "invoice_b", resource_id: 1 },
      "resource_type = 'invoice_b' and resource_id = '1'",
      1,
    ],
    [{ user_id: "payer 2" }, "user_id = 'payer 2'", 2],
    [{ resource_type: "user" }, "false", 0],
  ]) {
    const data = { organization_id: tenant, viewer: { id: "v", name: "Vi" }, ...narrowing };
    const client = await clientOf(
      (await (await operator.post("/api/viewer-tokens", { data })).json()).token,
    );
    const ids = await idsWhere(
      `organization_id = '${tenant}' and module = 'external' and ${condition}`,
    );
    expect(ids).toHaveLength(count);
    expect(await listAll(client, { organization_id: "all" })).toEqual({ ids, total: count });
    const csv = await (await client.get("/api/audit-logs/export")).text();
    expect(parseCsv(csv).map(({ id }) => id)).toEqual(ids);
    const { values } = await (await client.get("/api/audit-logs/facets?facet=action")).json();
    expect(values).toEqual(count ? [{ value: "paid", name: null, count }] : []);
    expect((await (await client.get("/api/audit-logs/feed")).json()).total.count).toBe(count);
    for (const { id } of await sql(
      "select distinct on (organization_id, module) id from trailbook_audit.entries",
    ))
      expect((await client.get(`/api/audit-logs/${id}`)).status()).toBe(
        ids.includes(id) ? 200 : 404,
      );
    expect(await readPage(client, ui.FEED)).toMatchObject({ ids: [] });
  }
});
