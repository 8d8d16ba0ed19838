import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { runningPostmaster } from "../../lib/db/embedded/postmaster";
import { check } from "./check";
import type { Project, Server } from "./project";
import { get, passwordIn, PATIENCE_MS, request, signIn } from "./visit";

const EMAIL = "admin@example.com";

/** Runs an installed Trailbook on its embedded database, with no settings but the port. */
export async function checkProduct(way: string, project: Project): Promise<void> {
  const before = project.installedFiles();
  let server: Server;
  let password: string;
  let key: string;

  const isUp = await check(`${way}: starts, and makes a user and a key`, async () => {
    server = await project.start("npx trailbook start --no-demo");
    const created = await project.run(`npx trailbook users create --email ${EMAIL} --org Example`);
    password = passwordIn(created);
    key = await project.run(`npx trailbook keys create --user ${EMAIL}`);
  });
  if (!isUp) return;

  await check(`${way}: is healthy`, async () => {
    assert.deepEqual(await (await get(server, "/api/health")).json(), { status: "ok" });
  });

  await check(`${way}: serves the login page with its script, stylesheet and icon`, async () => {
    const page = await (await get(server, "/login")).text();
    assert.match(page, /type="password"/);
    for (const [link, type] of [
      [/<script[^>]* src="([^"]+)"/, /javascript/],
      [/<link rel="stylesheet" href="([^"]+)"/, /css/],
      [/<link rel="icon" href="([^"]+)"/, /svg/],
    ]) {
      const [, route] = link.exec(page) ?? assert.fail(`The page has nothing like ${link}.`);
      const asset = await get(server, route);
      assert.match(asset.headers.get("Content-Type") ?? "", type);
      assert.notEqual(await asset.text(), "");
    }
  });

  await check(`${way}: shows the feed after signing in`, async () => {
    const open = await signIn(server, EMAIL, password);
    assert.match(await open("/settings/audit-logs"), /Command line key/);
  });

  await check(`${way}: answers the API, with a key only`, async () => {
    assert.equal((await request(server, "/api/audit-logs")).status, 401);
    const found = await (await get(server, "/api/audit-logs?event=user.created", key)).json();
    assert.equal(found.total, 1);
  });

  // A command may seal its own entries, so this waits for one that only the server's thread can.
  await check(`${way}: exports a PDF, and seals the entry for that`, async () => {
    const report = await get(server, "/api/audit-logs/export?format=pdf", key);
    assert.match(await report.text(), /^%PDF-.*DejaVuSans.*%%EOF/s);
    const found = await (await get(server, "/api/audit-logs?action=exported", key)).json();
    assert.equal(found.total, 1);
    const route = `/api/audit-logs/${found.audit_logs[0].id}/proof`;
    const deadline = Date.now() + PATIENCE_MS;
    while (!(await request(server, route, key)).ok && Date.now() < deadline) await sleep(250);
    assert.match(await (await get(server, route, key)).text(), /^c2sp\.org\/tlog-proof/);
  });

  await check(`${way}: stops with its database on Ctrl-C`, async () => {
    assert(await runningPostmaster(project.cluster), "The database was not running.");
    await server.stop();
    assert.equal(await runningPostmaster(project.cluster), undefined);
  });

  await check(`${way}: keeps its data outside the install folder, which is unchanged`, () => {
    assert(existsSync(path.join(project.folder, ".trailbook", "vault")), "There is no vault.");
    assert.deepEqual(
      [...project.installedFiles()].filter((file) => !before.has(file)),
      [],
    );
  });
}
