import { prepareDatabase } from "../../lib/db/prepare-database";
import { ensureDemo } from "../../lib/demo/seed/ensure-demo";
import { expect, test } from "../support/fixtures";
import { listEntries, trySignIn } from "../support/http";
import { Installation } from "../support/installation";
import { PASSWORD } from "../support/organization";
import { EXTENSIONS } from "../../lib/extensions";

const ADMIN = "admin@acme.example";

/** What `start` does to the demo when it is asked to listen beyond loopback. */
function expose(installation) {
  return installation.withDatabase(async (ownerUrl) => {
    await prepareDatabase({ ownerUrl, secret: "", extensions: EXTENSIONS });
    const { dataDir } = installation;
    const { signal } = new AbortController();
    return ensureDemo({ ownerUrl, dataDir, maySeed: true, isExposed: true, signal });
  });
}

test("the demo's admins see their own organization, and its owner both", async ({ sessionOf }) => {
  const organizationOf = async (email) => {
    const entries = await listEntries(await sessionOf(email), { organization_id: "all" });
    return [...new Set(entries.map((entry) => entry.organization_id))];
  };
  const ids = [...(await organizationOf(ADMIN)), ...(await organizationOf("admin@globex.example"))];
  expect(ids).toHaveLength(2);
  expect(ids[0]).not.toBe(ids[1]);
  const owner = await sessionOf("owner@acme.example");
  for (const id of ids) {
    expect(await listEntries(owner, { organization_id: id, limit: 1 })).toMatchObject([
      { organization_id: id },
    ]);
  }
});

test("the demo's agent has no feed", async ({ sessionOf }) => {
  const agent = await sessionOf("agent@acme.example");
  expect((await agent.get("/api/audit-logs")).status()).toBe(403);
});

test.describe("a demo that was seeded for the network", () => {
  const ENTRIES = "select count(*)::int from trailbook_audit.entries where operation is not null";
  let site, demo, seeded, server;

  test.beforeAll(async () => {
    site = new Installation();
    demo = await expose(site);
    seeded = await site.query(ENTRIES);
    server = await site.start([]);
  });
  test.afterAll(() => site.remove());

  test("is not seeded again by the next start", async () => {
    expect(seeded[0].count).toBeGreaterThan(0);
    expect(await site.query(ENTRIES)).toEqual(seeded);
  });

  test("has a generated password, which is printed", async ({ newClient }) => {
    const client = await newClient({ baseURL: server.url });
    expect(server.output.stdout).toContain(`${ADMIN} with the password ${demo.password}`);
    expect(await trySignIn(client, ADMIN, PASSWORD)).toMatch(/^Wrong/);
    expect(await trySignIn(client, ADMIN, demo.password)).toBeUndefined();
  });
});

test("opening a demo to the network ends the published password and its sessions", async ({
  installation,
  newClient,
}) => {
  // One demo account stands in for the seed, which takes seconds.
  const args = ["users", "create", "--email", ADMIN, "--org", "Acme", "--password-stdin"];
  await installation.run(args, { input: PASSWORD });
  const client = await newClient({ baseURL: (await installation.start()).url });
  expect(await trySignIn(client, ADMIN, PASSWORD)).toBeUndefined();

  const { password } = await expose(installation);
  expect((await client.get("/api/audit-logs")).status()).toBe(401);
  expect(await trySignIn(client, ADMIN, PASSWORD)).toMatch(/^Wrong/);
  expect(await trySignIn(client, ADMIN, password)).toBeUndefined();
});
