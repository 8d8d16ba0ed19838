import { verifyPassword } from "../../lib/access/passwords";
import { withConnection } from "../../lib/db/connect";
import { prepareDatabase } from "../../lib/db/prepare-database";
import { expect, test } from "../support/fixtures";
import { listEntries, trySignIn } from "../support/http";
import { Installation } from "../support/installation";
import { EXTENSIONS } from "../../lib/extensions";

const ADMIN = "first@example.com";

for (const isRunning of [true, false]) {
  test.describe(`with the server ${isRunning ? "running" : "stopped"}`, () => {
    let site, server, created;
    const prepare = () =>
      site.withDatabase((ownerUrl) =>
        prepareDatabase({ ownerUrl, secret: "", extensions: EXTENSIONS }),
      );

    test.beforeAll(async () => {
      site = new Installation();
      if (isRunning) server = await site.start();
      created = await site.run(["users", "create", "--email", ADMIN, "--org", "Example"]);
    });
    test.afterEach("the database is left as it was found", async () => {
      expect(Boolean(await site.postgres())).toBe(isRunning);
    });
    test.afterAll(() => site.remove());

    test("users create makes an admin with the password it prints", async ({ newClient }) => {
      expect(created.status).toBe(0);
      const [, password] = /^Password: (.+)$/m.exec(created.stdout);
      const [user] = await site.query("select * from trailbook.users where email = $1", [ADMIN]);
      expect(await verifyPassword(password, user.password_hash)).toBe(true);
      if (!isRunning) return;
      const client = await newClient({ baseURL: server.url });
      expect(await trySignIn(client, ADMIN, password)).toBeUndefined();
      expect(await listEntries(client, { event: "user.created" })).toMatchObject([
        { resource_name: ADMIN, actor_type: "system" },
      ]);
    });

    test("keys create prints only the key, and stores it nowhere", async ({ newClient }) => {
      const { status, stdout } = await site.run(["keys", "create", "--user", ADMIN]);
      expect({ status, stdout }).toEqual({
        status: 0,
        stdout: expect.stringMatching(/^tb_[\w-]{43}\n$/),
      });
      const key = stdout.trim();
      const [{ stored }] = await site.query(
        `select (select json_agg(k) from trailbook.api_keys k)::text
           || (select json_agg(e) from trailbook_audit.entries e)::text as stored`,
      );
      expect(stored).not.toContain(key);
      if (!isRunning) return;
      const client = await newClient({ baseURL: server.url, extraHTTPHeaders: { auth: key } });
      await expect(await client.get("/api/audit-logs")).toBeOK();
    });

    test("db-url prints only the owner's URL", async () => {
      const { status, stdout } = await site.run(["db-url"]);
      expect({ status, stdout }).toEqual({
        status: 0,
        stdout: expect.stringMatching(/^postgresql:\/\/[^\s?]+\n$/),
      });
      const { rows } = await site.withDatabase(() =>
        withConnection(stdout.trim(), (owner) => owner.query("select email from trailbook.users")),
      );
      expect(rows).toEqual([{ email: ADMIN }]);
    });

    test("doctor passes a sound database", async () => {
      const { status, stdout } = await site.run(["doctor"]);
      expect(stdout).toMatch(/^ok +Triggers$/m);
      expect(status).toBe(0);
    });

    test("doctor fails, naming a table with no policy", async () => {
      await site.query("create table trailbook.stray (id text)");
      const { status, stdout } = await site.run(["doctor"]);
      await site.query("drop table trailbook.stray");
      expect(stdout).toMatch(/stray.* has no audit policy/);
      expect(status).toBe(1);
    });

    // A running server may restore them before the doctor looks.
    if (!isRunning) {
      test("doctor fails, naming broken triggers", async () => {
        await site.query(
          `drop trigger trailbook_update on trailbook.contacts;
           alter table trailbook.teams disable trigger trailbook_delete`,
        );
        const { status, stdout } = await site.run(["doctor"]);
        await prepare();
        expect(stdout).toMatch(/trailbook_update on .*contacts.* is missing/);
        expect(stdout).toMatch(/trailbook_delete on .*teams.* is disabled/);
        expect(status).toBe(1);
      });
    }

    if (isRunning) {
      for (const [what, args, message] of [
        ["an unknown user", ["keys", "create", "--user", "no@example.com"], /No user has/],
        ["a taken email", ["users", "create", "--email", ADMIN, "--org", "B"], /exists already/],
        ["a malformed email", ["users", "create", "--email", "no", "--org", "B"], /not an email/],
      ]) {
        test(`${args[0]} create refuses ${what} in one line`, async () => {
          const { status, stdout, stderr } = await site.run(args);
          expect({ status, stdout }).toEqual({ status: 1, stdout: "" });
          expect(stderr.trim().split("\n")).toEqual([expect.stringMatching(message)]);
        });
      }
    }
  });
}
