import { existsSync, statSync } from "node:fs";
import { freePort } from "../../lib/db/free-port";
import { expect, test } from "../support/fixtures";
import { complaintsIn } from "../support/log-lines";

function expectOneLine({ status, stdout, stderr }, message) {
  expect({ status, stdout }).toEqual({ status: 1, stdout: "" });
  expect(stderr.trim().split("\n")).toEqual([expect.stringMatching(message)]);
}

test("--no-demo serves an empty database, from under a 0700 folder", async ({
  installation,
  request,
}) => {
  const { url, output } = await installation.start(["--no-demo"]);
  await expect(await request.get(`${url}/login`)).toBeOK();
  expect(statSync(installation.parent).mode & 0o777).toBe(0o700);
  expect(output.stdout).toContain("users create");
  expect(await installation.query("select from trailbook.users")).toEqual([]);
});

test("Ctrl-C stops the server and its database", async ({ installation }) => {
  const server = await installation.start();
  const ports = [Number(new URL(server.url).port), (await installation.postgres()).port];
  expect(await server.stop("SIGINT")).toMatchObject({ status: 0, stderr: "" });
  expect(complaintsIn(server.output.stdout)).toEqual([]);
  expect(await installation.postgres()).toBeUndefined();
  for (const port of ports) expect(await freePort(port)).toBe(port);
});

test("a taken port is reported in one line, before any work", async ({ installation, server }) => {
  const { port } = new URL(server.url);
  expectOneLine(await installation.run(["start", "--port", port]), `Port ${port} is taken`);
  expect(existsSync(installation.dataDir)).toBe(false);
});

test("an unreachable DATABASE_URL is reported in one line, without its password", async ({
  installation,
}) => {
  const env = { DATABASE_URL: `postgresql://owner:canary@127.0.0.1:${await freePort()}/app` };
  const result = await installation.run(["start", "--port", String(await freePort())], { env });
  expectOneLine(result, /^Cannot connect to the database.*DATABASE_URL/);
  expect(result.stderr).not.toContain("canary");
});
