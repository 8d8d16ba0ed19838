import { readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import AxeBuilder from "@axe-core/playwright";
import { expect } from "../support/fixtures";
import { readPage } from "../support/http";
import { PASSWORD } from "../support/organization";
import { testWithServer } from "../support/own-server";
import * as ui from "../support/steps";

const [OPERATOR, ADMIN] = ["olga@example.com", "bo@example.com"];
const EDIT =
  "Database role trailbook changed title, points and password of card Scrap it in board Plans";

const test = testWithServer(async ({ installation, start }) => {
  async function run(...words) {
    const { status, stderr } = await installation.run(words, { input: PASSWORD });
    expect(status, stderr).toBe(0);
  }
  await installation.query(`set search_path = public;
    create table "Company" (id int primary key, name text);
    create table "Board" (id int primary key, "companyId" int not null references "Company", name text);
    create table "Card" (id int primary key, "boardId" int not null references "Board", title text, points int, password text);
    create table "Job" (id int primary key);
    insert into "Company" values (1, 'Initech');
    insert into "Board" values (1, 1, 'Plans');
    insert into "Card" values (1, 1, 'Ship it', 3, 'hunter2')`);
  await run("users", "create", "--email", OPERATOR, "--operator", "--password-stdin");
  await run("users", "create", "--email", ADMIN, "--org", "Operator", "--password-stdin");
  const file = path.join(installation.dataDir, "trailbook.json");
  await writeFile(
    file,
    JSON.stringify({
      tenant: "Company",
      auditNewTables: false,
      tables: { Job: { unaudited: "A queue" } },
    }),
  );
  await run("apply", "--config", file);
  const config = JSON.parse(await readFile(file, "utf8"));
  config.tables.Card.undo = true;
  await writeFile(file, JSON.stringify(config));
  await run("apply", "--config", file);
  await installation.query(`create table public."Invoice" (id int primary key);
    alter table public."Card" disable trigger trailbook_delete`);
  return start();
});

/** Checks the page light, dark and narrow, and leaves a picture of each in the test's folder. */
async function lookAt(page, name) {
  for (const [colorScheme, width] of [
    ["dark", 1280],
    ["light", 390],
    ["light", 1280],
  ]) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 900 });
    await page.screenshot({
      path: test.info().outputPath(`${name}-${colorScheme}-${width}.png`),
      animations: "disabled",
    });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(
      width,
    );
  }
  const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
  expect(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([]);
}

test("an operator goes from a table's coverage to its entries, and reverts one", async ({
  page,
  signIn,
  sessionOf,
  sql,
}) => {
  await signIn(OPERATOR);
  await page.goto("/");
  await ui.goToSection(page, "Coverage");
  await expect(page.getByRole("region", { name: "Needs attention" })).toContainText("Invoice");
  await expect(page.getByRole("region", { name: "Left out" })).toContainText("A queue");
  await page.getByText("Card → Board → Company").click();
  await expect(ui.link(page, "Capture was repaired").first()).toBeVisible();
  await lookAt(page, "coverage");
  await page.getByRole("searchbox").fill("card");
  await expect(ui.main(page)).not.toContainText("Invoice");

  // After the gap, since a change from before one cannot be reverted.
  await sql(`update public."Card" set title = 'Scrap it', points = 8, password = 'other'`);
  await ui.link(page, "Entries of Card").click();
  await ui.openEntry(page, EDIT);
  const preview = await ui.openUndo(page, "Revert");
  await expect(ui.newValues(preview)).toHaveText(["3", "Ship it"]);
  await expect(preview.getByRole("checkbox", { name: /^Password.*not kept/ })).toBeDisabled();
  await lookAt(page, "undo");
  await ui.button(preview, "Revert").click();
  await expect(preview).toBeHidden();
  expect(await sql(`select title, points, password from public."Card"`)).toEqual([
    { title: "Ship it", points: 3, password: "other" },
  ]);
  expect(
    await sql(
      "select organization_id, user_email from trailbook_audit.entries where action = 'reverted'",
    ),
  ).toEqual([{ organization_id: "1", user_email: OPERATOR }]);

  const { html } = await readPage(await sessionOf(ADMIN), "/settings/coverage");
  expect(html).toContain("It is for operators");
  expect(html).not.toContain("Invoice");
});
