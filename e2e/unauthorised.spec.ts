import { expect, test as base } from "./support/fixtures";
import { callAction, expectError, listEntries, postAction, serverActions } from "./support/http";
import * as ui from "./support/steps";

const CANARY = "Canary";

const RECORDS = {
  contact: {},
  team: {},
  template: { body: "Hello" },
  webhook: { url: "https://hooks.example" },
};

const test = base.extend({
  /** One record of each kind in `org`, the addresses that show them, and the calls that change them. */
  target: async ({ org, sql }, provide) => {
    const records = [];
    for (const [model, values] of Object.entries(RECORDS)) {
      const { id } = await org.add(model, { name: CANARY, ...values }, { by: org.admin });
      records.push({ resource: `${model}s`, id, values: { name: "Changed", ...values } });
    }
    const by = await org.addUser(CANARY);
    await org.change("team", records[1], { description: CANARY }, { by });
    const changes = () =>
      sql(
        `select id, action from trailbook_audit.entries
         where organization_id = $1 and resource_type = any($2) order by id`,
        [org.id, Object.keys(RECORDS)],
      );
    const before = await changes();
    const entryId = before[0].id;
    const updateId = before.find(({ action }) => action === "updated").id;
    const contact = `resource_type=contact&resource_id=${records[0].id}`;
    await provide({
      entryId,
      contactId: records[0].id,
      teamId: records[1].id,
      listPages: [ui.FEED, ...records.map(({ resource }) => `/${resource}`)],
      ownPages: [
        `${ui.FEED}/${entryId}`,
        `${ui.FEED}/history?${contact}`,
        ...records.map(({ resource, id }) => `/${resource}/${id}`),
      ],
      routes: [
        "/api/audit-logs",
        `/api/audit-logs/${entryId}`,
        "/api/audit-logs/export",
        "/api/audit-logs/feed",
        `/api/audit-logs/state?${contact}`,
        "/api/audit-logs/facets?facet=actor",
      ],
      entryReads: [
        ["loadEntry", updateId],
        ["previewUndo", updateId],
      ],
      undo: ["undo", { entryId: updateId, fields: ["description"], fingerprint: "" }],
      creations: records.map(({ resource, values }) => ["save", { resource, values }]),
      edits: records.flatMap(({ resource, id, values }) => [
        ["save", { resource, id, values }],
        ["run", { resource, id, command: "delete", values: {} }],
      ]),
      expectUnchanged: async () => expect(await changes()).toEqual(before),
    });
  },
});

/** The pages that give the canary away, as a document or as the router's own request. */
async function pagesThatShow(client, { listPages, ownPages }) {
  const showing = [];
  for (const path of [...listPages, ...ownPages]) {
    for (const headers of [{}, { RSC: "1" }]) {
      if ((await (await client.get(path, { headers })).text()).includes(CANARY)) showing.push(path);
    }
  }
  return showing;
}

async function expectRefused(client, calls, reason) {
  for (const [name, input] of calls) {
    expect(
      await callAction(client, name, input),
      `${name} with ${JSON.stringify(input)}`,
    ).toMatchObject({
      ok: false,
      error: expect.stringMatching(reason),
    });
  }
}

// Shows that the refusals below come from the checks, and not from a malformed request.
test("the organization's admin gets every page, route and action", async ({
  org,
  target,
  sessionOf,
}) => {
  const client = await sessionOf(org.admin.email);
  const pages = [...target.listPages, ...target.ownPages];
  expect(await pagesThatShow(client, target)).toEqual(pages.flatMap((path) => [path, path]));
  for (const route of target.routes)
    expect(await (await client.get(route)).text()).toContain(CANARY);
  for (const [name, input] of [...target.entryReads, ...target.edits, ...target.creations]) {
    expect(await callAction(client, name, input)).toMatchObject({ ok: true });
  }
});

test.describe("a signed-out visitor", () => {
  test("is sent from every page to sign in", async ({ request, target }) => {
    for (const path of [...target.listPages, ...target.ownPages, "/contacts/new"]) {
      const response = await request.get(path, { maxRedirects: 0 });
      expect(response.headers().location).toBe(`/login?${new URLSearchParams({ next: path })}`);
      expect(await response.text()).not.toContain(CANARY);
    }
    expect(await pagesThatShow(request, target)).toEqual([]);
  });

  test("gets a 401 from every route", async ({ request, target }) => {
    for (const route of target.routes) {
      const response = await request.get(route);
      await expectError(response, 401, /API key/);
      expect(response.headers()["www-authenticate"]).toBe("Bearer");
    }
  });

  test("is refused by every server action but the invitation's", async ({ request, target }) => {
    const all = serverActions()
      .filter(({ name }) => name !== "join")
      .map(({ name }) => [name, {}]);
    await expectRefused(request, [...all, ...target.creations, ...target.edits], /signed out/);
    await target.expectUnchanged();
  });
});

test("a visitor cannot join without an invitation", async ({ request }) => {
  const guess = ["join", { token: "guess", name: "Mal", password: "long enough to pass" }];
  await expectRefused(request, [guess], /invitation has expired/);
});

test.describe("a user without the permission", () => {
  test("gets nothing from any page", async ({ org, target, sessionOf }) => {
    const { email } = await org.addUser("Nobody");
    expect(await pagesThatShow(await sessionOf(email), target)).toEqual([]);
  });

  test("gets a 403 from every route, by cookie or key", async ({
    org,
    target,
    sessionOf,
    apiOf,
  }) => {
    const { email } = await org.addUser("Agent", ["contacts:read", "contacts:write"]);
    for (const client of [await sessionOf(email), await apiOf(email)]) {
      for (const route of target.routes) {
        await expectError(await client.get(route), 403, /audit_logs:read/);
      }
    }
  });

  test("cannot open or undo an entry", async ({ org, target, sessionOf }) => {
    const { email } = await org.addUser("Writer", ["teams:read", "teams:write"]);
    await expectRefused(
      await sessionOf(email),
      [...target.entryReads, target.undo],
      /audit_logs:read/,
    );
    await target.expectUnchanged();
  });

  test("cannot write what they may only read", async ({ org, target, sessionOf }) => {
    const reading = Object.keys(RECORDS).map((model) => `${model}s:read`);
    const client = await sessionOf((await org.addUser("Reader", reading)).email);
    await expectRefused(client, [...target.creations, ...target.edits], /permission/);
    await target.expectUnchanged();
  });

  test("cannot delete what they may only write", async ({ org, target, sessionOf }) => {
    const { email } = await org.addUser("Writer", ["contacts:read", "contacts:write"]);
    const removal = [
      "run",
      { resource: "contacts", id: target.contactId, command: "delete", values: {} },
    ];
    await expectRefused(await sessionOf(email), [removal], /contacts:delete/);
    await target.expectUnchanged();
  });

  test("sees a record but neither its history nor the feed", async ({ page, org, signIn }) => {
    const contact = await org.add("contact", { name: "Grace", company: CANARY });
    await org.change("contact", contact, { company: "Univac" });
    await signIn((await org.addUser("Reader", ["contacts:read"])).email);
    await page.goto(`/contacts/${contact.id}?tab=activity`);
    await expect(ui.title(page)).toHaveText("Grace");
    await expect(page.getByRole("tabpanel")).toContainText("You don't have access");
    expect(await page.content()).not.toContain(CANARY);
    await expect(ui.link(page, "Audit Logs")).toHaveCount(0);
    await ui.openFeed(page);
    await expect(ui.main(page)).toContainText("You don't have access");
  });
});

test.describe("another tenant's admin", () => {
  test("gets nothing from any page", async ({ otherOrg, target, sessionOf }) => {
    expect(await pagesThatShow(await sessionOf(otherOrg.admin.email), target)).toEqual([]);
  });

  test("gets a 404 for an entry or the organization", async ({ org, otherOrg, target, apiOf }) => {
    const api = await apiOf(otherOrg.admin.email);
    await expectError(await api.get(`/api/audit-logs/${target.entryId}`), 404, /No entry/);
    for (const route of ["/api/audit-logs", "/api/audit-logs/export"]) {
      await expectError(await api.get(`${route}?organization_id=${org.id}`), 404, /organization/);
    }
  });

  test("gets no row and no count by any filter", async ({ org, otherOrg, target, apiOf }) => {
    const api = await apiOf(otherOrg.admin.email);
    for (const filter of [
      { resource_id: target.contactId },
      { user_id: org.admin.id },
      { q: CANARY, resource_type: "contact" },
    ]) {
      const params = { ...filter, organization_id: "all" };
      const list = await (await api.get("/api/audit-logs", { params })).json();
      expect(list).toMatchObject({ audit_logs: [], total: 0 });
      const csv = await (await api.get("/api/audit-logs/export", { params })).text();
      expect(csv.trim().split("\r\n")).toHaveLength(1);
      const facet = await api.get("/api/audit-logs/facets", {
        params: { ...params, facet: "action" },
      });
      expect(await facet.json()).toEqual({ values: [], is_exact: true });
    }
  });

  test("gets no state of a record", async ({ otherOrg, target, apiOf }) => {
    const api = await apiOf(otherOrg.admin.email);
    const params = { resource_type: "contact", resource_id: target.contactId };
    const state = await (await api.get("/api/audit-logs/state", { params })).json();
    expect(state).toMatchObject({ exists: false, state: null, fields: [] });
  });

  test("cannot open or undo an entry", async ({ otherOrg, target, sessionOf }) => {
    await expectRefused(
      await sessionOf(otherOrg.admin.email),
      [...target.entryReads, target.undo],
      /No entry/,
    );
    await target.expectUnchanged();
  });

  test("is offered only their own values as filters", async ({ page, org, otherOrg, signIn }) => {
    await org.add("contact", { name: CANARY }, { by: await org.addUser(CANARY) });
    await otherOrg.add("team", { name: "Own" }, { by: otherOrg.admin });
    await signIn(otherOrg.admin.email);
    await ui.openFeed(page);
    for (const [name, own, foreign] of [
      ["Resource type", "Team", "Contact"],
      ["User", "Ada Admin", CANARY],
    ]) {
      const filter = await ui.openFilter(page, name);
      await expect(filter).toContainText(own);
      await expect(filter).not.toContainText(foreign);
      await ui.closeFilter(page);
    }
  });

  test("cannot edit or delete a record", async ({ otherOrg, target, sessionOf }) => {
    await expectRefused(await sessionOf(otherOrg.admin.email), target.edits, /no longer exists/);
    await target.expectUnchanged();
  });

  test("cannot attach their records to it", async ({ org, otherOrg, target, sessionOf }) => {
    const creations = [
      { resource: "contacts", values: { name: "A", teamId: target.teamId } },
      { resource: "contacts", values: { name: "B", organizationId: org.id } },
      { resource: "teams", values: { name: "C", members: [org.admin.id] } },
    ].map((input) => ["save", input]);
    const client = await sessionOf(otherOrg.admin.email);
    await expectRefused(client, creations, /no longer exists|organizationId/);
    await target.expectUnchanged();
  });
});

test("a user whose organization is gone gets nothing", async ({ org, target, api, sessionOf }) => {
  const session = await sessionOf(org.admin.email);
  await org.write((db) => db.organization.delete({ where: { id: org.id } }));
  expect(await pagesThatShow(session, target)).toEqual([]);
  for (const client of [session, api]) {
    for (const route of target.routes) await expectError(await client.get(route), 401, /API key/);
  }
});

test("another site cannot use the admin's cookie", async ({ org, target, sessionOf }) => {
  const client = await sessionOf(org.admin.email);
  const headers = { Origin: "https://elsewhere.example", "Sec-Fetch-Site": "cross-site" };
  await expectError(await client.get("/api/audit-logs/export", { headers }), 403, /Another site/);
  await expect(await postAction(client, ...target.edits[0], headers)).not.toBeOK();
  await target.expectUnchanged();
  expect(await listEntries(client, { action: "exported" })).toEqual([]);
});
