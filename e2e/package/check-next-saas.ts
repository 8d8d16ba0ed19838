// examples/next-saas with the packed packages, used by two customers in a browser.

import assert from "node:assert/strict";
import { cp, readFile } from "node:fs/promises";
import path from "node:path";
import { chromium, expect as strictExpect, type Browser, type Page } from "@playwright/test";
import { parse } from "csv-parse/sync";
import { PROJECT_ROOT } from "../../lib/server/build";
import { findChromium } from "../support/chromium";
import * as ui from "../support/steps";
import { check } from "./check";
import type { Project } from "./project";
import { installCommands, snippetLines } from "./readme";
import { PATIENCE_MS } from "./visit";

const expect = strictExpect.configure({ timeout: PATIENCE_MS });
const SOURCE = path.join(PROJECT_ROOT, "examples/next-saas");
const START = `node "${PROJECT_ROOT}/lib/cli/run-script.js" "${PROJECT_ROOT}/examples/start.ts"`;

const CUSTOMERS = [
  { email: "ann@acme.example", name: "Ann Lee", order: "Anvils", foreign: /Gus|Gadgets/ },
  { email: "gus@globex.example", name: "Gus Berg", order: "Gadgets", foreign: /Ann|Anvils/ },
];

type Customer = (typeof CUSTOMERS)[number];

async function editOrder(page: Page, { email, name, order }: Customer): Promise<void> {
  await page.goto("/");
  await ui.field(page, "Email").fill(email);
  await ui.button(page, "Sign in with email").click();
  await ui.field(page, "Name").fill(order);
  await ui.button(page, "Add order").click();
  await ui.link(page, order).click();
  await expect(ui.title(page)).toHaveText(order);
  await ui.field(page, "Quantity").fill("12");
  await ui.button(page, "Save").click();
  await expect(ui.main(page)).toContainText(
    new RegExp(`${name} changed quantity.*${name} created`),
  );
}

async function readLog(page: Page, { name, order, foreign }: Customer): Promise<void> {
  await ui.link(page, "Audit Logs").click();
  const rows = page.getByRole("table", { name: "Audit log entries" }).locator("tbody tr");
  await expect(rows).toHaveText([new RegExp(`${name}.*${order}`), new RegExp(`${name}.*${order}`)]);
  await expect(ui.main(page)).not.toContainText(foreign);
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    ui.button(page, "Export CSV").click(),
  ]);
  assert.match(download.suggestedFilename(), /^audit-log-.*\.csv$/);
  const exported = parse(await readFile(await download.path()), { bom: true, columns: true });
  assert.deepEqual(
    exported.map((row) => [row.user_name, row.action, row.resource_name]),
    [
      [name, "updated", order],
      [name, "created", order],
    ],
  );
}

export async function useAsCustomers(browser: Browser, baseURL: string): Promise<Page[]> {
  const pages = await Promise.all(CUSTOMERS.map(() => browser.newPage({ baseURL })));
  const errors: Error[] = [];
  for (const page of pages)
    page.on("pageerror", (error) => errors.push(error)).setDefaultTimeout(PATIENCE_MS);
  for (const step of [editOrder, readLog])
    await Promise.all(pages.map((page, index) => step(page, CUSTOMERS[index])));
  assert.deepEqual(errors, []);
  return pages;
}

/** The tarballs must lie beside the project's folder. */
export async function checkNextSaas(app: Project): Promise<void> {
  const files = (await app.run(`git -C "${SOURCE}" ls-files`)).split("\n");
  await check("example: has every line of the README's and the guide's code", async () => {
    const code = await Promise.all(files.map((file) => readFile(path.join(SOURCE, file), "utf8")));
    assert(snippetLines.length > 0, "They have no code.");
    assert.deepEqual(
      snippetLines.filter((line) => !code.some((text) => text.includes(line))),
      [],
    );
  });

  let url: string;
  const isUp = await check("example: installs as the README says, builds and starts", async () => {
    for (const file of files) await cp(path.join(SOURCE, file), path.join(app.folder, file));
    for (const command of installCommands) await app.run(command);
    await app.run(
      "ls node_modules/trailbook node_modules/@trailbook/prisma node_modules/@trailbook/react",
    );
    ({ url } = await app.start(START, /Orderly is at (\S+) /));
  });
  if (!isUp) return;

  await check(
    "example: two customers edit orders, and each sees and exports their own",
    async () => {
      const browser = await chromium.launch({ executablePath: findChromium() });
      await useAsCustomers(browser, url).finally(() => browser.close());
    },
  );
  await app.stopEverything();
}
