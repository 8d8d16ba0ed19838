// The product as someone would have it who followed the note in lib/extensions.ts.

import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { cp, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { promisify } from "node:util";
import { expect, test } from "@playwright/test";
import { withConnection } from "../../lib/db/connect";
import { freePort } from "../../lib/db/free-port";
import { PROJECT_ROOT } from "../../lib/project.js";
import * as steps from "../support/steps";

// The benchmarks run on the demo's tables, and the rest is made anew.
const LEFT_OUT =
  /^(lib\/demo|bench|e2e|playwright\.config\.ts|examples|dist|test-results|\.(git|next|trailbook))$|(^|\/)generated$|\.tsbuildinfo$/;

async function copyWithoutDemo(folder) {
  await cp(PROJECT_ROOT, folder, {
    recursive: true,
    verbatimSymlinks: true,
    filter: (file) =>
      !LEFT_OUT.test(path.relative(PROJECT_ROOT, file)) && path.basename(file) !== "node_modules",
  });
  // Turbopack follows no link out of the project. Hard links are quicker, where they can be made.
  const modules = [path.join(PROJECT_ROOT, "node_modules"), folder];
  await promisify(execFile)("cp", ["-Rl", ...modules]).catch(() =>
    cp(modules[0], path.join(folder, "node_modules"), { recursive: true, verbatimSymlinks: true }),
  );
  const list = path.join(folder, "lib/extensions.ts");
  const emptied = (await readFile(list, "utf8"))
    .replace(/^import \{ demo \}.*\n/m, "")
    .replace("[demo]", "[]");
  await writeFile(list, emptied);
}

test("without the demo's folder, the product compiles, builds and serves", async ({ page }) => {
  test.setTimeout(15 * 60_000);
  const folder = await mkdtemp(path.join(tmpdir(), "trailbook-bare-"));
  const node = async (...args) =>
    (
      await promisify(execFile)(process.execPath, args, { cwd: folder }).catch((error) => {
        throw new Error(`${error.message}${error.stdout}`);
      })
    ).stdout.trim();
  const trailbook = (...args) => node("lib/cli/trailbook.js", ...args);
  let server;
  try {
    await copyWithoutDemo(folder);
    const port = String(await freePort());
    server = spawn(process.execPath, ["lib/cli/trailbook.js", "start", "--port", port], {
      cwd: folder,
    });
    let output = "";
    for (const stream of [server.stdout, server.stderr])
      stream.on("data", (text) => (output += text));
    await expect
      .poll(() => /ready at/.test(output) || server.exitCode !== null, { timeout: 0 })
      .toBe(true);
    expect(output).toContain("To make an admin");
    await node("node_modules/typescript/bin/tsc");

    const created = await trailbook(
      "users",
      "create",
      "--email",
      "you@example.com",
      "--org",
      "Shop",
    );
    const sql = async (text) =>
      withConnection(await trailbook("db-url"), (client) => client.query(text));
    const { rows } = await sql(
      `select to_regclass('trailbook.contacts') as contacts, to_regclass('trailbook.users') as users`,
    );
    expect(rows).toEqual([{ contacts: null, users: expect.any(String) }]);
    await sql('create table public."Contact" (id int primary key, name text)');
    await trailbook("attach", "public.Contact", "--org", "Shop");
    await sql(`insert into public."Contact" values (1, 'First')`);

    await page.goto(`http://127.0.0.1:${port}/login`);
    await page.getByLabel("Email").fill("you@example.com");
    await page.getByLabel("Password").fill(/^Password: (.+)$/m.exec(created)[1]);
    await page.getByRole("button", { name: "Sign in" }).click();
    await expect(steps.feedRows(page).filter({ hasText: "created contact First" })).toBeVisible();
    await steps.link(page.getByRole("navigation", { name: "Main" }), "Roles").click();
    await expect(steps.main(page)).toContainText("admin");
  } finally {
    if (server?.exitCode === null) {
      server.kill("SIGINT");
      await once(server, "close");
    }
    await rm(folder, { recursive: true, force: true });
  }
});
