// The packed `@trailbook/react`, in a Vite application on another origin, against a real server.

import { exec } from "node:child_process";
import { once } from "node:events";
import { cp, writeFile } from "node:fs/promises";
import path from "node:path";
import { promisify } from "node:util";
import AxeBuilder from "@axe-core/playwright";
import express from "express";
import { PROJECT_ROOT } from "../../lib/server/build";
import { expect } from "../support/fixtures";
import { parseCsv } from "../support/http";
import { PASSWORD } from "../support/organization";
import { testWithServer } from "../support/own-server";
import * as ui from "../support/steps";

const VERSIONS = ["18", "19"];
const OPERATOR = "olga@example.com";
const CHANGED = "Database role trailbook changed note of order Staplers";
const shell = async (line, cwd) => (await promisify(exec)(line, { cwd })).stdout.trim();
const tool = (name) => `"${path.join(PROJECT_ROOT, "node_modules/.bin", name)}"`;

async function buildHost(tarball, version) {
  const folder = path.join(path.dirname(tarball), `host-${version}`);
  await cp(path.join(import.meta.dirname, "react-host"), folder, { recursive: true });
  await writeFile(path.join(folder, "package.json"), "{}");
  const packages = `"${tarball}" react@${version} react-dom@${version}`;
  await shell(`npm install --prefer-offline --no-audit --no-fund ${packages}`, folder);
  // React's development build, whose warnings fail the tests.
  await shell(`NODE_ENV=development ${tool("vite")} build --mode development`, folder);
  return path.join(folder, "dist");
}

const test = testWithServer(async ({ installation, ownerUrl, start, defer }) => {
  const env = { DATABASE_URL: ownerUrl };
  async function run(line, ...more) {
    const args = [...line.split(" "), ...more];
    const { status, stdout, stderr } = await installation.run(args, { env, input: PASSWORD });
    expect(status, stderr).toBe(0);
    return stdout.trim();
  }
  await installation.query(`create table public.company (id int primary key, name text);
    create table public."order" (id int primary key, company_id int not null references public.company, name text, note text);
    insert into public.company values (1, 'Initech'), (2, 'Hooli')`);
  await run(`users create --email ${OPERATOR} --operator --password-stdin`);
  const file = path.join(installation.parent, "trailbook.json");
  await run(`init --yes --tenant company --email ${OPERATOR} --config`, file);
  await installation.query(
    `insert into public."order" values (1, 1, 'Staplers'), (2, 2, 'Servers'), (3, 1, 'Paper')`,
  );
  await installation.query(`update public."order" set note = '' where id = 1`);

  const pack = `npm pack --foreground-scripts=false "${path.join(PROJECT_ROOT, "packages/react")}"`;
  const tarball = path.join(installation.parent, await shell(pack, installation.parent));
  const origins = {};
  for (const version of VERSIONS) {
    const dist = await buildHost(tarball, version);
    const host = express()
      .use(express.static(dist))
      .use((_, response) => response.sendFile("index.html", { root: dist }))
      .listen(0, "127.0.0.1");
    await once(host, "listening");
    defer(() => host.close());
    origins[version] = `http://127.0.0.1:${host.address().port}`;
  }
  const server = await start({ ...env, TRAILBOOK_EMBED_ORIGINS: Object.values(origins).join() });
  return { ...server, origins, tarball, key: await run(`keys create --user ${OPERATOR}`) };
});

// The page may be asking for a token as its test ends.
test.afterEach(({ page }) => page.unrouteAll({ behavior: "ignoreErrors" }));

// One worker, and so one server.
test.describe.configure({ mode: "default" });

async function expectAccessible(page, name) {
  for (const [colorScheme, width] of [
    ["light", 1280],
    ["dark", 1280],
    ["light", 390],
  ]) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 800 });
    await page.waitForFunction(() => document.getAnimations().length === 0);
    await page.screenshot({ path: test.info().outputPath(`${name}-${colorScheme}-${width}.png`) });
    const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
    expect.soft(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([]);
    expect.soft(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
  }
  await page.setViewportSize({ width: 1280, height: 800 });
}

test("the package passes publint and attw", async ({ server: { tarball } }) => {
  await shell(`${tool("publint")} --strict "${tarball}"`);
  await shell(`${tool("attw")} "${tarball}"`);
});

for (const version of VERSIONS) {
  test.describe(`React ${version}`, () => {
    /** Stands in for the host's server, and returns the tokens that it has handed out. */
    async function open({ page, server, request }, address, { token: asked, ...options } = {}) {
      const tokens = [];
      await page.route("**/options", (route) =>
        route.fulfill({ json: { url: server.url, ...options } }),
      );
      await page.route("**/token", async (route) => {
        const response = await request.post("/api/viewer-tokens", {
          headers: { Authorization: `Bearer ${server.key}` },
          data: { organization_id: "1", viewer: { id: "7", name: "Peter" }, ...asked },
        });
        tokens.push(await response.json());
        await route.fulfill({ json: tokens.at(-1) });
      });
      await page.goto(server.origins[version] + address);
      await expect(page.locator("h1")).toContainText(`React ${version}.`);
      return tokens;
    }

    test("the feed searches, filters, opens and exports one tenant's entries", async ({
      page,
      server,
      request,
    }) => {
      const addresses = [];
      page.on("request", (sent) => addresses.push(sent.url()));
      const tokens = await open({ page, server, request }, "/?resource_type=order");
      await expect(ui.feedRows(page).filter({ hasText: CHANGED })).toContainText(
        /not set.*empty text/,
      );
      await expect(page.locator("[role=listbox]")).toHaveCSS("display", "none");
      await expectAccessible(page, "feed");

      await ui.searchBar(page).fill("typo:order");
      await ui.searchBar(page).press("Enter");
      await expect(page.getByRole("alert")).toContainText('There is no qualifier "typo:"');
      await ui.searchBar(page).fill("type:order staplers");
      await ui.searchBar(page).press("Enter");
      await ui.expectRows(page, [CHANGED, "created order Staplers"]);
      await ui.chooseFilter(page, "Action", "Updated");
      await ui.expectRows(page, [CHANGED]);
      expect(ui.queryOf(page)).toEqual({
        resource_type: "order",
        q: "staplers",
        action: "updated",
      });

      await ui.button(page, CHANGED).click();
      await expect(ui.cellsOf(ui.dialog(page, CHANGED), "Note")).toHaveText([
        "not set",
        "empty text",
      ]);
      await expectAccessible(page, "sheet");
      await ui.button(page, "On this record").click();
      await ui.expectRows(page, [CHANGED, "created order Staplers"]);
      await ui.button(page, "Clear filters").click();
      await expect(ui.searchBar(page)).toHaveValue("");

      const csv = await ui.downloadText(page, ui.button(page, "Export CSV"));
      expect(parseCsv(csv).map((row) => row.resource_name)).toEqual(
        expect.arrayContaining(["Staplers", "Paper"]),
      );
      expect(csv).not.toContain("Servers");
      await page.mouse.move(0, 0);
      await server.installation.query(
        `insert into public."order" values (${version}, 1, 'Pens ${version}')`,
      );
      await expect(ui.feedRows(page).first()).toContainText(`created order Pens ${version}`);
      expect(tokens).toHaveLength(1);
      expect(addresses.filter((address) => address.includes(tokens[0].token))).toEqual([]);
    });

    test("the host's links, labels, locale, zone and colours are used, and no style crosses", async ({
      page,
      server,
      request,
    }) => {
      const labels = { types: { order: "Bestellung" }, fields: { "order.note": "Notiz" } };
      await open({ page, server, request }, "/?action=updated", {
        labels,
        locale: "de-DE",
        timeZone: "Asia/Tokyo",
      });
      const row = ui.feedRows(page);
      await expect(row).toContainText(/Bestellung.*Notiz/);
      await expect(ui.link(row, "Staplers")).toHaveAttribute("href", "/order/1");
      await expect(ui.link(row, "Staplers")).toHaveCSS("color", "rgb(0, 90, 80)");
      const time = row.getByRole("time").first();
      const instant = new Date(await time.getAttribute("datetime"));
      await expect(time).toHaveText(
        instant.toLocaleTimeString("de-DE", { timeZone: "Asia/Tokyo" }),
      );
      await expect(row.getByRole("time").last()).toHaveText(/^\d+\. \S+ \d{4}$/);
      await expect(ui.button(page, "Export CSV")).toHaveCSS("height", "32px");
      await expect(ui.button(page, "Export CSV")).toHaveCSS("text-transform", "none");
      await expect(page.locator("h1")).toHaveCSS("display", "block");
      await expect(page.locator("h1")).toHaveCSS("font-size", "36px");
    });

    test("the panel shows a history, and renews its token unnoticed", async ({
      page,
      server,
      request,
      browserErrors,
    }) => {
      browserErrors.allow(/status of 401/);
      const tokens = await open({ page, server, request }, "/order", { token: { expires_in: 4 } });
      await expect(ui.activityItems(page)).toContainText([CHANGED, "created order Staplers"]);
      await expectAccessible(page, "panel");
      await expect.poll(() => tokens.length).toBeGreaterThan(1);
      await ui.button(page, "As it was…").click();
      await expect(ui.cellsOf(page.getByRole("dialog"), "Name").last()).toHaveText("Staplers");
      await expectAccessible(page, "as-it-was");
      await expect(page.getByRole("alert", { includeHidden: true })).toHaveCount(0);
    });

    test("when Trailbook is away or answers nonsense, they say so and the host stays up", async ({
      page,
      server,
      request,
      browserErrors,
    }) => {
      browserErrors.allow(/ERR_FAILED|TypeError|The above error/);
      const api = `${server.url}/**`;
      await page.route(api, (route) => route.abort());
      await open({ page, server, request }, "/?action=updated");
      await expect(page.getByRole("alert")).toContainText("cannot be reached");
      const headers = { "Access-Control-Allow-Origin": "*" };
      await page.route(api, (route) => route.fulfill({ json: {}, headers }));
      await ui.button(page, "Try again").click();
      await expect(page.getByRole("alert")).toContainText("could not be shown");
      await expect(page.locator("h1")).toBeVisible();
      await page.unroute(api);
      await ui.button(page, "Try again").click();
      await ui.expectRows(page, [CHANGED]);
    });
  });
}
