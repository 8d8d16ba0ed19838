import { withConnection } from "../../lib/db/connect";
import { expect } from "../support/fixtures";
import { expectError } from "../support/http";
import { testWithServer } from "../support/own-server";
import * as ui from "../support/steps";
import { startProxy } from "../support/tcp-proxy";

const AWAY = /The database is not reachable/;
const TIMEOUT = /The database took too long/;
const PATIENCE = { timeout: 60_000 };

const test = testWithServer(async ({ ownerUrl, start, defer }) => {
  const network = await startProxy(ownerUrl);
  defer(network.cut);
  return {
    network,
    ...(await start({ DATABASE_URL: network.url, TRAILBOOK_STATEMENT_TIMEOUT: "5" })),
  };
});

test.beforeEach(async ({ org, signIn, browserErrors }) => {
  await signIn(org.admin.email);
  browserErrors.allow(/status of (401|50[03])|Minified React error|Server Components render/);
});
test.afterEach(({ server }) => server.network.restore());

async function expectUnavailable(response, message) {
  await expectError(response, 503, message);
  expect(response.headers()["retry-after"]).toMatch(/^\d+$/);
}

test("the API and the health check say that the database is away, and recover", async ({
  server,
  api,
  org,
  sessionOf,
}) => {
  const session = await sessionOf(org.admin.email);
  const events = [{ action: "paid", resource_type: "invoice", resource_id: 7 }];
  const calls = [
    () => api.get("/api/health"),
    () => api.get("/api/audit-logs"),
    () => session.get("/api/audit-logs"),
    () => api.get("/api/audit-logs/export"),
    () => api.post("/api/events", { data: { events } }),
  ];
  server.network.cut();
  for (const call of calls) await expectUnavailable(await call(), AWAY);
  await server.network.restore();
  for (const call of calls) await expect(await call()).toBeOK();
});

test("a database that falls silent does not hold a request for ever", async ({ server, api }) => {
  await expect(await api.get("/api/audit-logs")).toBeOK();
  server.network.silence();
  await expectUnavailable(await api.get("/api/audit-logs", PATIENCE), AWAY);
});

test("a page says so, keeps its address, and comes back by itself", async ({ server, page }) => {
  server.network.cut();
  await ui.openFeed(page, { action: "created" });
  await expect(ui.main(page)).toContainText(AWAY);
  await expect(page).toHaveURL(`${ui.FEED}?action=created`);
  await server.network.restore();
  await expect(ui.feedRows(page).first()).toBeVisible();
});

test("a form keeps its input, and can be sent again", async ({ server, page, sql }) => {
  await page.goto("/teams/new");
  await ui.press(ui.field(page, "Name"));
  await ui.fillForm(page, { Name: "Night shift" });
  server.network.cut();
  await page.getByRole("button", { name: /^Create / }).click();
  await expect(ui.main(page).getByRole("alert")).toContainText(AWAY);
  await expect(ui.field(page, "Name")).toHaveValue("Night shift");
  await server.network.restore();
  const id = await ui.create(page);
  expect(await sql("select id from trailbook.teams where name = 'Night shift'")).toEqual([{ id }]);
});

test("signing in blames the database and not the password", async ({
  server,
  page,
  context,
  org,
}) => {
  await context.clearCookies();
  server.network.cut();
  await page.goto("/login");
  await ui.submitSignIn(page, org.admin.email);
  await expect(ui.main(page).getByRole("alert")).toContainText(AWAY);
  await expect(ui.field(page, "Email")).toHaveValue(org.admin.email);
});

test("the live feed keeps its rows, and then shows what it missed", async ({
  server,
  page,
  org,
}) => {
  await org.add("team", { name: "Before" });
  await ui.openFeed(page, { resource_type: "team" });
  await ui.expectRows(page, ["Before"]);
  server.network.cut();
  await expect(page.getByText("Not live")).toBeVisible();
  await org.add("team", { name: "Meanwhile" });
  await ui.expectRows(page, ["Before"]);
  await server.network.restore();
  await ui.expectRows(page, ["Meanwhile", "Before"]);
  await expect(page.getByText("Not live")).toBeHidden();
});

test("a search that took too long can be left for the view before it", async ({ server, page }) => {
  await ui.openFeed(page);
  await expect(ui.feedRows(page).first()).toBeVisible();
  await withConnection(server.ownerUrl, async (owner) => {
    await owner.query("begin; lock trailbook_audit.entries");
    await ui.searchFeed(page, "action:deleted");
    await expect(ui.main(page)).toContainText(TIMEOUT);
  });
  await ui.button(page, "Go back").click();
  await expect(ui.feedRows(page).first()).toBeVisible();
});

for (const [table, address, path] of [
  ["trailbook_audit.entries", ui.FEED, "/api/audit-logs"],
  ["trailbook.team_members", "/teams", "/api/audit-logs/tail"],
]) {
  test(`a timeout on ${table} is explained in the API and on the page`, async ({
    server,
    api,
    page,
  }) => {
    await withConnection(server.ownerUrl, async (owner) => {
      await owner.query(`begin; lock ${table}`);
      const [response] = await Promise.all([api.get(path, PATIENCE), page.goto(address)]);
      await expectUnavailable(response, TIMEOUT);
      await expect(ui.main(page)).toContainText(TIMEOUT);
    });
    await ui.press(ui.button(page, "Try again"));
    await expect(ui.title(page)).toHaveText(/Audit Logs|Teams/);
  });
}
