// What the shop can do besides: other tables, bundlers, and release 1's import.

import assert from "node:assert/strict";
import { cp, readdir, readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { parse } from "csv-parse/sync";
import { check } from "./check";
import { runStep, type Example } from "./example";
import { tool, type Project } from "./project";
import { get } from "./visit";

const COMMON_NAMES = ["User", "Account", "Team", "Contact", "Organization"];
const EXPORTS =
  "Trailbook,TrailbookError,acrossOrganizations,auditComment,requestDetails,withActor,withAudit,withIntent";

/** A copy of the application in the server's folder, where it also finds `trailbook`. */
async function copyApp(
  { app, trailbook }: Example,
  name: string,
  files: string[],
): Promise<Project> {
  const copy = trailbook.inside(name);
  for (const file of [...files, "package.json", "node_modules/@trailbook"]) {
    await cp(path.join(app.folder, file), path.join(copy.folder, file), { recursive: true });
  }
  copy.env.DATABASE_URL = app.env.DATABASE_URL;
  return copy;
}

// `pg` and Prisma's runtime are CommonJS, so an ESM bundle must leave them out or be given a
// `require`. Giving one would hide the same fault in the middleware.
async function checkBundle({ find }: Example, project: Project): Promise<void> {
  const externals = "--external:pg --external:@prisma/client";
  const flags = `--bundle --format=esm --platform=node ${externals} --outfile=bundle.mjs`;
  await project.run(`${tool("esbuild")} src/main.ts ${flags}`);
  const id = await project.run("node bundle.mjs bundled");
  const entries = await find(`resource_type=orders&resource_id=${id}`);
  assert.deepEqual(
    entries.map((entry) => `${entry.user_name} ${entry.action}`),
    ["Pia created", "Pia refunded"],
  );

  await project.run(`${tool("esbuild")} src/common.cts ${flags}`);
  await project.run("node bundle.mjs");
}

export async function checkApplication(example: Example): Promise<void> {
  const { app, trailbook, server, key, open, find } = example;

  await check("app: one attach takes User, Account, Team, Contact and Organization", async () => {
    const tables = COMMON_NAMES.map((name) => `public.${name}`).join(" ");
    await trailbook.run(`npx trailbook attach ${tables} --org Acme`);
    const records = await runStep(app, "commonNames");
    // Without their scripts, whose data would count even if nothing showed it.
    const shown = async (route: string) =>
      (await open(route)).replace(/<script.*?<\/script>/gs, "").replace(/<[^>]*>/g, "");
    const feed = await shown("/settings/audit-logs");
    const csv = await get(server, "/api/audit-logs/export?format=csv&user_id=max", key);
    const rows: string[][] = parse(await csv.text(), { bom: true });
    for (const type of COMMON_NAMES) {
      const { id, name } = records[type];
      const record = `resource_type=${type}&resource_id=${id}`;
      const entries = await find(record);
      assert.deepEqual(
        entries.map((entry) => [
          entry.user_name,
          entry.resource_name,
          entry.metadata.database_role,
        ]),
        [["Max", name, "shop_app"]],
      );
      const sentence = new RegExp(`Max.{0,40}created.{0,40}${name}`);
      assert.match(feed, sentence);
      assert.match(await shown(`/settings/audit-logs/history?${record}`), sentence);
      const matching = rows.filter((row) => ["Max", type, name].every((is) => row.includes(is)));
      assert.equal(matching.length, 1, `The CSV has ${matching.length} rows for ${type}.`);
    }
  });

  await check("app: its role can record an event", async () => {
    await runStep(app, "event");
    assert.deepEqual(
      (await find("user_id=lee")).map(({ event }) => event),
      ["label.printed"],
    );
  });

  await check("app: runs as an esbuild ESM bundle", () => checkBundle(example, app));

  await check("app: trailbook/prisma compiles and bundles in its place", async () => {
    const old = await copyApp(example, "old-import", ["src", "tsconfig.json"]);
    const sources = await readdir(path.join(old.folder, "src"));
    for (const name of sources.filter((name) => name.endsWith("ts"))) {
      const file = path.join(old.folder, "src", name);
      const code = await readFile(file, "utf8");
      await writeFile(file, code.replaceAll("@trailbook/prisma", "trailbook/prisma"));
    }
    await old.run(tool("tsc"));
    await checkBundle(example, old);
  });

  await check("app: both packages share their context, imported or required", async () => {
    const both = await copyApp(example, "both", ["mix.mjs", "build"]);
    const loaded = JSON.parse(await both.run("node mix.mjs"));
    assert.deepEqual(loaded, { copies: 4, exports: Array(4).fill(EXPORTS) });
    const entries = await find("user_id=mix");
    assert.equal(entries.length, 4 * 4 * 5);
    for (const entry of entries) assert.equal(entry.user_name, entry.resource_name);
  });
}
