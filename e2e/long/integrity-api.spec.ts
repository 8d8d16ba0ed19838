import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { openBundle } from "../../lib/audit/integrity/open-bundle";
import {
  checkBundle,
  checkCheckpoint,
  checkProof,
} from "../../lib/audit/integrity/testing/outside-verifier";
import { Vault } from "../../lib/audit/integrity/vault";
import { withConnection } from "../../lib/db/connect";
import { PROJECT_ROOT } from "../../lib/server/build";
import { expect, test } from "../support/fixtures";
import { expectError, listEntries } from "../support/http";

const textOf = async (api, route) => (await api.get(`/api/audit-logs/${route}`)).text();

test("the routes give a key, a checkpoint, a proof and a tail that agree", async ({
  api,
  org,
  apiOf,
  otherOrg,
  request,
}) => {
  await org.addContacts(["Ann", "Bo"]);
  const entries = await listEntries(api);
  const proof = `/api/audit-logs/${entries[0].id}/proof`;
  await expect.poll(async () => (await api.get(proof)).status()).toBe(200);

  const key = (await textOf(api, "key")).trim();
  expect(checkCheckpoint(await textOf(api, "checkpoint"), key).size).toBe(entries.length);
  expect(checkProof(await (await api.get(proof)).text(), key).entry.id).toBe(entries[0].id);
  const tail = JSON.parse(await textOf(api, "tail"));
  expect(tail.audit_logs).toEqual(entries.toReversed());
  expect(JSON.parse(await textOf(api, `tail?cursor=${tail.next_cursor}`)).audit_logs).toEqual([]);

  const stranger = await apiOf(otherOrg.admin.email);
  const ofLog = ["key", "checkpoint", "tail"].map(
    (route) => `/api/audit-logs/${route}?organization_id=${org.id}`,
  );
  for (const address of [proof, ...ofLog]) {
    const responses = [
      await request.get(address),
      await stranger.get(address),
      await api.post(address),
    ];
    expect(
      responses.map((response) => response.status()),
      address,
    ).toEqual([401, 404, 405]);
  }
});

test("the cleanup route counts what has expired, and refuses a reader or a misspelt dry run", async ({
  api,
  apiOf,
  org,
  sql,
}) => {
  const cleanUp = (client, data, query = "") =>
    client.post(`/api/audit-logs/cleanup${query}`, { data });
  expect(await (await cleanUp(api, {})).json()).toEqual({
    deleted: 0,
    retained_from: null,
    dry_run: false,
  });
  await sql("insert into trailbook_audit.retention values ($1, 30)", [org.id]);
  const reader = await org.addUser("Rita Reader", ["audit_logs:read"]);
  await expectError(await cleanUp(await apiOf(reader.email), {}), 403, /./);
  await expectError(await cleanUp(api, { dryRun: true }), 400, /dryRun/);
  await expectError(await cleanUp(api, {}, "?dry_run=true"), 400, /dry_run/);

  // Only the demo has entries that are old and honestly sealed. Other specs read them, so they stay.
  const planned = await (
    await cleanUp(await apiOf("admin@globex.example"), { dry_run: true })
  ).json();
  const [{ count }] = await sql(
    `select count(*)::int from trailbook_audit.entries where created_at < $1
     and organization_id = (select organization_id from trailbook.users where email = 'admin@globex.example')`,
    [planned.retained_from],
  );
  expect(count).toBeGreaterThan(0);
  expect(planned).toMatchObject({ deleted: count, dry_run: true });
});

const ADD_ORGANIZATION = "insert into trailbook.organizations (id, name) values ('acme', 'Acme')";
const addContact = (name) =>
  `insert into trailbook.contacts (organization_id, name) values ('acme', '${name}')`;

/** Runs a command, and checks its exit status and what it printed. */
const commandsOf = (installation) => async (line, status, message) => {
  const result = await installation.run(line.split(" "));
  expect({ line, status: result.status, output: result.stdout + result.stderr }).toEqual({
    line,
    status,
    output: expect.stringMatching(message),
  });
};

test("entries that wait when the server is killed are sealed by the next start", async ({
  installation,
}) => {
  const server = await installation.start();
  const waiting = async () =>
    (await installation.query("select from trailbook_audit.unsealed")).length;
  await installation.withDatabase((url) =>
    withConnection(url, async (owner) => {
      // With its lock taken, the sealer cannot get to them first.
      await owner.query("select pg_advisory_lock(hashtext('trailbook.sealer'))");
      await owner.query(`${ADD_ORGANIZATION}; ${addContact("Ann")}`);
      await server.stop("SIGKILL");
    }),
  );
  expect(await waiting()).toBe(2);
  await installation.start();
  await expect.poll(waiting).toBe(0);
  await commandsOf(installation)("verify", 0, /^ok +Acme \(acme\): 2 entries\n/);
});

test("an operator cleans up, erases, verifies, and recovers from a rollback", async ({
  installation,
}) => {
  test.slow();
  const run = commandsOf(installation);
  const vault = new Vault(path.join(installation.dataDir, "vault"));
  const [kept, bundle] = ["kept", "bundle"].map((name) => path.join(installation.parent, name));
  await installation.withDatabase((url) =>
    withConnection(url, async (owner) => {
      await run("verify", 0, /no log to verify/);
      await owner.query(
        `select trailbook_audit.set_context('{"actor_type": "system", "organization_id": "acme", "created_at": "2020-01-01"}');
         ${ADD_ORGANIZATION}; select trailbook_audit.set_retention(30)`,
      );
      const [{ id }] = (await owner.query(`${addContact("Ann Ash")} returning id`)).rows;
      await run("cleanup --dry-run", 0, /would delete 2 entries/);
      await run("cleanup", 0, /: deleted 2 entries/);
      await owner.query("create temp table backup as table trailbook_audit.logs");

      await run(
        `erase --record contact:${id} --dry-run`,
        0,
        /would erase personal data in 1 entry/,
      );
      await run(`erase --record contact:${id}`, 0, /: erased personal data in 1 entry/);
      await run(`erase --record contact:${id}`, 1, /holds no personal data/);
      await run("log rotate-key", 0, /^Acme \(acme\): trailbook\/\w+\/acme\+/);
      await writeFile(kept, await vault.checkpoint("acme"));
      await run(`verify --checkpoint ${kept}`, 0, /^ok .*6 entries, 2 purged, 1 erased\n/);

      const batches = [(await owner.query("select id from trailbook_audit.entries")).rows];
      const read = async () => batches.pop() ?? [];
      await writeFile(
        bundle,
        await openBundle({ database: owner, vault }, { organizationId: "acme", filter: "", read }),
      );

      await owner.query(
        `set local trailbook.amending = on;
         delete from trailbook_audit.entries where action = 'key_rotated' or action = 'erased';
         delete from trailbook_audit.leaves where position >= 4;
         delete from trailbook_audit.logs; insert into trailbook_audit.logs table backup`,
      );
      await run("doctor", 1, /FAIL +Sealer\n.*rolled back/);
      await run("log accept-restore", 0, /goes on under a new origin/);
      await run("doctor", 0, /ok +Sealer/);
      // Accepting a restore covers up neither the loss nor the erasure that has lost its receipt.
      await run(
        `verify --checkpoint ${kept}`,
        1,
        /^FAIL[^]*the given checkpoint has 6[^]*no signed receipt/,
      );
    }),
  );

  const signer = await vault.signer();
  const unused = path.join(installation.parent, "unused");
  const check = `verify --data-dir ${unused} --bundle ${bundle} --key ${signer.verifierKey(signer.origin("acme", 1))}`;
  await run(check, 0, /^ok .*4 entries/);
  await writeFile(bundle, (await readFile(bundle, "utf8")).replace('"created"', '"deleted"'));
  await run(check, 1, /^FAIL[^]*does not match its proof/);
  await run(`verify --bundle ${bundle}`, 1, /needs --key/);
  expect(existsSync(unused)).toBe(false);
});

test("test:vectors fails on an empty folder", ({ installation }) => {
  const { status, stderr } = spawnSync(
    "npm",
    ["run", "-s", "test:vectors", "--", installation.parent],
    { cwd: PROJECT_ROOT, encoding: "utf8" },
  );
  expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringContaining("no vectors") });
});

test("50 writers into an empty organization make a log that a fresh process verifies", async ({
  installation,
}) => {
  await installation.start();
  const rename = (id) =>
    `update trailbook.contacts set name = gen_random_uuid() where id = '${id}'`;
  await installation.withDatabase(async (url) => {
    const run = (text) => withConnection(url, async (client) => (await client.query(text)).rows);
    await run("insert into trailbook.organizations (id, name) values ('busy', 'Busy')");
    const rows = await run(
      "insert into trailbook.contacts (organization_id, name) select 'busy', n from generate_series(1, 100) n returning id",
    );
    // Each holds two rows of its own in one transaction, so only auditing could make them collide.
    await Promise.all(
      Array.from({ length: 50 }, (_, n) => {
        const own = [rows[n].id, rows[99 - n].id];
        return run((n % 2 ? own : own.toReversed()).map(rename).join(";"));
      }),
    );
    await expect
      .poll(() => run("select checkpoint_size::int from trailbook_audit.logs"))
      .toEqual([{ checkpoint_size: 201 }]);
  });
  const { status, stdout } = await installation.run(["verify"]);
  expect([status, stdout.trim()]).toEqual([0, "ok    Busy (busy): 201 entries"]);
});

test("the export route's bundle verifies under the published key", async ({ api, org }) => {
  await org.addContacts(["Ann", "Bo"]);
  const bundle = await textOf(api, "export?format=bundle&resource_type=contact");
  expect(checkBundle(bundle, (await textOf(api, "key")).trim())).toBe(2);
});
