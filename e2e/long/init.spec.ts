// From an application's folder to its trail, with the real commands.

import { existsSync } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import generateSchemas, { SAAS_TABLES } from "../../lib/audit/capture/testing/global-setup";
import { withConnection } from "../../lib/db/connect";
import { expect, test } from "../support/fixtures";

test("init, apply and a running server keep an application under audit", async ({
  installation,
  request,
}) => {
  test.setTimeout(400_000);
  await generateSchemas();
  await withConnection(process.env.E2E_OWNER_URL, async (server) => {
    await server.query("create role saas login password 'pw' createrole");
    await server.query("create database saas owner saas");
  });
  const urlOf = (username, password) =>
    Object.assign(new URL(process.env.E2E_OWNER_URL), { username, password, pathname: "saas" })
      .href;
  const sql = async (text, url = urlOf("saas", "pw")) =>
    (await withConnection(url, (client) => client.query(text))).rows;
  await sql(await readFile(SAAS_TABLES, "utf8"));
  installation.folder = installation.parent;
  const file = path.join(installation.folder, "trailbook.json");
  await writeFile(
    path.join(installation.folder, ".env"),
    `DATABASE_URL="${urlOf("saas", "pw")}?schema=public"\r\n`,
  );
  const run = (...args) => installation.run(args);

  await test.step("declining leaves nothing behind", async () => {
    expect((await installation.run(["init"], { input: "n\n" })).stdout).toMatch(
      /Each row of Company[^]*Worth a look[^]*Nothing was changed/,
    );
    expect([
      existsSync(file),
      await sql("select from pg_namespace where nspname like 'trailbook%'"),
    ]).toEqual([false, []]);
  });

  const { stdout } = await run("init", "--tenant", "company", "--email", "op@example.com", "--yes");
  expect(stdout).toMatch(/Created op@example.com as an operator/);
  await test.step("the printed SQL gives the application a role that cannot touch the trail", async () => {
    await sql(stdout.match(/^ {2}(CREATE|GRANT|ALTER) .*;$/gm).join("\n"));
    await expect(
      sql("delete from trailbook_audit.entries", urlOf("saas_app", "choose one")),
    ).rejects.toThrow(/permission denied/);
  });
  const write = (text) => sql(text, urlOf("saas_app", "choose one"));
  expect(await run("apply", "--check")).toMatchObject({ status: 0 });

  await test.step("apply follows a migration, and --check notices it first", async () => {
    await sql(
      `alter table "User" add ssn text; alter table "Product" rename to "Item"; drop table "Transfer"`,
    );
    const before = await readFile(file, "utf8");
    expect(await run("apply", "--check")).toMatchObject({
      status: 1,
      stdout: expect.stringContaining("User has ssn (secret)"),
    });
    expect(await readFile(file, "utf8")).toBe(before);
    expect(await run("apply")).toMatchObject({ status: 0 });
    const { tables } = JSON.parse(await readFile(file, "utf8"));
    expect([tables.User.secret, tables.LineItem.parents.productId, tables.Transfer]).toEqual([
      ["passwordHash", "ssn"],
      "Item",
      undefined,
    ]);
  });

  await test.step("a mistake in the file is named with its place", async () => {
    await writeFile(
      path.join(installation.folder, "slip.json"),
      (await readFile(file, "utf8")).replace('"secret": ["token"]', '"secret": ["tokn"]'),
    );
    expect(await run("apply", "--config", "slip.json")).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^slip.json:\d+:\d+: tables.ApiToken.secret.0: /),
    });
  });

  const key = (await run("keys", "create", "--user", "op@example.com")).stdout.match(/tb_\S+/)[0];
  const token = "m".repeat(32);
  const { url } = await installation.start([], { env: { TRAILBOOK_METRICS_TOKEN: token } });
  const events = async (query) => {
    const response = await request.get(`${url}/api/audit-logs?${query}`, {
      headers: { "X-API-Key": key },
    });
    return (await response.json()).audit_logs.map(({ event }) => event);
  };

  await test.step("the server takes on a new table and restores a trigger", async () => {
    await sql(
      `create table "Goal" (id int primary key, "boardId" int not null references "Board"); drop trigger trailbook_insert on "Board"`,
    );
    await expect
      .poll(() => events("limit=2"), { timeout: 120_000 })
      .toEqual(["table.attached", "capture.repaired"]);
    await write(
      `insert into "Company" values (7, 'Acme'); insert into "Board" values (1, 'Plans', 7); insert into "Goal" values (1, 1)`,
    );
    expect(await events("organization_id=7")).toEqual([
      "Goal.created",
      "Board.created",
      "Company.created",
    ]);
    const metrics = await (
      await request.get(`${url}/metrics`, { headers: { Authorization: `Bearer ${token}` } })
    ).text();
    expect(metrics).toMatch(/^trailbook_capture_repairs_total 1$/m);
    expect(metrics).toMatch(/^trailbook_uncaptured_tables 0$/m);
  });
  expect([await run("doctor"), await run("verify")]).toMatchObject([{ status: 0 }, { status: 0 }]);
});
