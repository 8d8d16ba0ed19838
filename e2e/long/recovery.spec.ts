import { withConnection } from "../../lib/db/connect";
import { expect, test } from "../support/fixtures";

const ADD_ORGANIZATION = "insert into trailbook.organizations (name) values ('Kept')";

async function expectRecovery(installation, request) {
  const server = await installation.start();
  await expect(await request.get(`${server.url}/api/health`)).toBeOK();
  expect(
    await installation.query(
      `select name, action from trailbook.organizations
       join trailbook_audit.entries on resource_id = organizations.id`,
    ),
  ).toEqual([{ name: "Kept", action: "created" }]);
  await server.stop();
  expect(await installation.postgres()).toBeUndefined();
}

test("the next start recovers after the server is killed", async ({ installation, request }) => {
  const server = await installation.start();
  await installation.query(ADD_ORGANIZATION);
  await server.stop("SIGKILL");
  expect(await installation.postgres()).toBeDefined();
  await expectRecovery(installation, request);
});

test("the next start recovers after PostgreSQL is killed too", async ({
  installation,
  request,
}) => {
  const server = await installation.start();
  await installation.query(ADD_ORGANIZATION);
  await server.stop("SIGKILL");
  process.kill((await installation.postgres()).pid, "SIGKILL");
  await expectRecovery(installation, request);
});

test("a command leaves the database running for a server that has lost its connections", async ({
  installation,
}) => {
  await installation.start();
  const { pid } = await installation.postgres();
  const ownerUrl = await installation.withDatabase((url) => url);
  await withConnection(ownerUrl, async (owner) => {
    const leases = "from pg_stat_activity where application_name = 'trailbook-lease'";
    await owner.query(`select pg_terminate_backend(pid, 10000) ${leases}`);
    await expect.poll(async () => (await owner.query(`select ${leases}`)).rowCount).toBe(1);
  });
  await installation.run(["db-url"]);
  expect(await installation.postgres()).toMatchObject({ pid });
});
