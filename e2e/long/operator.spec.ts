import path from "node:path";
import AxeBuilder from "@axe-core/playwright";
import { expect } from "../support/fixtures";
import { callAction, listEntries, readPage } from "../support/http";
import { PASSWORD } from "../support/organization";
import { testWithServer } from "../support/own-server";
import * as ui from "../support/steps";

const [OPERATOR, ADMIN] = ["olga@example.com", "bo@example.com"];
const STAPLERS = "Database role trailbook created order Staplers";

// An application whose tenants have no account. There are enough of them for `all` to be read as one.
const test = testWithServer(async ({ installation, ownerUrl, start }) => {
  const env = { DATABASE_URL: ownerUrl };
  async function run(line, ...more) {
    const args = [...line.split(" "), ...more];
    const { status, stdout, stderr } = await installation.run(args, { env, input: PASSWORD });
    expect(status, stderr).toBe(0);
    return stdout.trim();
  }
  await installation.query(`create table public.company (id int primary key, name text);
    create table public."order" (id int primary key, company_id int not null references public.company, name text);
    insert into public.company values (1, 'Initech'), (2, 'Hooli')`);
  await run(`users create --email ${OPERATOR} --operator --password-stdin`);
  await run(`users create --email ${ADMIN} --org Operator --password-stdin`);
  const file = path.join(installation.parent, "trailbook.json");
  await run(`init --yes --tenant company --email ${OPERATOR} --config`, file);
  await installation.query(`insert into public.company select n, 'Firm ' || n from generate_series(100, 160) n;
    insert into public."order" values (1, 2, 'Servers'), (2, 1, 'Staplers')`);
  return { ...(await start(env)), key: await run(`keys create --user ${OPERATOR}`) };
});

// One worker, and so one server.
test.describe.configure({ mode: "default" });

async function expectAccessible(page) {
  const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
  expect(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([]);
}

async function switchTo(page, name) {
  const list = await ui.openFilter(page, "Tenant");
  await ui.field(list, "Find a tenant").fill(name);
  await list.getByRole("link", { name }).click();
  await expect(ui.filterButton(page, "Tenant")).toContainText(name);
}

test("the feed opens on all tenants, finds one by name, and its links keep it", async ({
  page,
  signIn,
}) => {
  await signIn(OPERATOR);
  await ui.openFeed(page, { resource_type: "order" });
  await ui.expectRows(page, [/Initech.*Staplers/, /Hooli.*Servers/]);

  const filter = await ui.openFilter(page, "Tenant");
  await ui.field(filter, "Find a tenant").fill("inite");
  await filter.getByRole("checkbox", { name: "Initech" }).click();
  await expect(ui.searchBar(page)).toHaveValue("type:order org:Initech");
  await expectAccessible(page);
  await ui.closeFilter(page);
  await ui.expectRows(page, ["Staplers"]);

  await ui.searchFeed(page, "type:order org:hooli");
  await ui.expectRows(page, ["Servers"]);

  await ui.openFeed(page, { resource_type: "order" });
  await ui.link(await ui.openEntry(page, STAPLERS), "History").click();
  await expect(ui.main(page)).toContainText("Order in Initech");
  await expect(ui.activityItems(page)).toHaveCount(1);
  await expect(await ui.openAsItWas(page, ui.activityItems(page))).toContainText("Staplers");
});

test("retention is set for all, and then for one", async ({ page, signIn, newClient, server }) => {
  await signIn(OPERATOR);
  await page.goto("/settings/retention");
  const period = page.getByLabel("Keep entries for");
  await period.selectOption("90");
  await ui.button(page, "Save").click();
  await expect(ui.main(page)).toContainText("older than 90 days will be deleted");

  await switchTo(page, "Hooli");
  await expect(period).toHaveValue("default");
  await period.selectOption("forever");
  await ui.button(page, "Save").click();
  await expect(ui.main(page)).not.toContainText("will be deleted");
  await ui.button(page, "Place a hold").click();
  await page.getByRole("dialog").getByLabel("Name").fill("Case 12");
  await page.getByRole("dialog").getByLabel("Reason").fill("Counsel asked");
  await ui.button(page, "Place hold").click();
  await expect(ui.button(page, "Lift Case 12")).toBeVisible();

  await page.goto("/settings/retention");
  await expect(ui.main(page).getByRole("listitem")).toHaveText([/Hooli.*Forever · 1 hold/]);
  await expectAccessible(page);
  const api = await newClient({ extraHTTPHeaders: { Authorization: `Bearer ${server.key}` } });
  expect(await listEntries(api, { organization_id: "2", email: OPERATOR })).toMatchObject([
    { event: "legal_hold.placed" },
    { event: "retention.updated" },
  ]);
});

test("every log is checked, and one tenant's checkpoint is offered", async ({ page, signIn }) => {
  await signIn(OPERATOR);
  await page.goto("/settings/integrity");
  await ui.press(ui.button(page, "Check every log"));
  await expect(ui.main(page)).toContainText("found every log intact");
  await expectAccessible(page);
  await switchTo(page, "Initech");
  await expect(ui.main(page)).toContainText("found the log intact");
  expect(await ui.downloadText(page, ui.link(page, "Checkpoint"))).toMatch(/^\S+\/1\n/);
});

test("an admin beside the operator gets no tenant from any page or action", async ({
  sessionOf,
  sql,
}) => {
  const [{ id }] = await sql(
    "select id from trailbook_audit.entries where resource_name = 'Staplers'",
  );
  const [operator, admin] = [await sessionOf(OPERATOR), await sessionOf(ADMIN)];
  for (const address of [
    ui.FEED,
    `${ui.FEED}?organization_id=all`,
    `${ui.FEED}?organization_id=1`,
    `${ui.FEED}/${id}`,
    `${ui.FEED}/history?resource_type=order&resource_id=2&organization_id=1`,
    `${ui.FEED}/history?resource_type=order&resource_id=2&organization_id=all`,
    "/settings/retention?organization_id=1",
    "/settings/integrity?organization_id=1",
    "/api/tenants?q=1",
  ]) {
    expect((await readPage(operator, address)).html, address).toContain("Initech");
    expect((await readPage(admin, address)).html, address).not.toMatch(/Initech|Staplers/);
  }
  for (const organization_id of ["1", "all"]) {
    for (const [name, input] of [
      ["startCheck", organization_id],
      ["setPeriod", { organization_id, days: 30 }],
      ["placeHold", { organization_id, name: "A", reason: "B", kind: "organization", subject: "" }],
      ["liftHold", { organization_id, id, reason: "B" }],
    ])
      expect((await callAction(admin, name, input)).error, name).toMatch(/not yours/);
  }
});
