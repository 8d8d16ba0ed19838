import { exec } from "node:child_process";
import { copyFile, readdir, readFile } from "node:fs/promises";
import path from "node:path";
import { promisify } from "node:util";
import { withConnection } from "../../lib/db/connect";
import { openThrowaway } from "../../lib/db/embedded/open-throwaway";
import { startPostgres15 } from "../../lib/db/testing/postgres-15";
import { PROJECT_ROOT } from "../../lib/server/build";
import { expect, test as base } from "../support/fixtures";
import { callAction, listEntries, trySignIn } from "../support/http";
import { Installation } from "../support/installation";
import { PASSWORD } from "../support/organization";

const ADMIN = "ada@example.com";
const manual = await readFile(path.join(PROJECT_ROOT, "docs/operating.md"), "utf8");

function commandsUnder(heading) {
  const section = manual.split(/^### /m).find((text) => text.startsWith(heading));
  const [backUp, restore] = section.match(/(?<=^```sh\n).+?(?=^```$)/gms);
  return { backUp, restore };
}

/** Runs the manual's commands in the folder that holds the installation's data folder. */
function follow(commands, { parent }, env) {
  const cli = `trailbook() { "${process.execPath}" "${PROJECT_ROOT}/lib/cli/trailbook.js" "$@"; }`;
  return promisify(exec)(`set -e; ${cli}\n${commands}`, {
    cwd: parent,
    env: { ...process.env, ...env },
  });
}

async function carryBackup(from, to) {
  for (const name of await readdir(from.parent))
    if (!name.startsWith("."))
      await copyFile(path.join(from.parent, name), path.join(to.parent, name));
}

const test = base.extend({
  elsewhere: async ({}, provide) => {
    const elsewhere = new Installation();
    await provide(elsewhere);
    await elsewhere.remove();
  },

  /** Starts an installation, and returns what its admin does there, with `cookies` or a new sign-in. */
  visit: ({ newClient }, provide) =>
    provide(async (installation, env, cookies) => {
      const server = await installation.start(["--no-demo"], { env });
      const session = await newClient({
        baseURL: server.url,
        storageState: { cookies: cookies ?? [], origins: [] },
      });
      if (!cookies) expect(await trySignIn(session, ADMIN)).toBeUndefined();
      const text = async (address) => (await session.get(address)).text();
      return {
        server,
        cookies: (await session.storageState()).cookies,
        entries: () => listEntries(session),
        key: () => text("/api/audit-logs/key"),
        async save(name, id) {
          expect(
            await callAction(session, "save", { resource: "teams", id, values: { name } }),
          ).toMatchObject({ ok: true });
          await expect.poll(() => text("/api/audit-logs/tail")).toContain(name);
        },
      };
    }),

  /** Records something, runs `backUp`, restores it elsewhere, and checks that the same trail goes on there. */
  expectRestorable: ({ installation, elsewhere, visit }, provide) =>
    provide(async ({ backUp, restore, from = {}, to = {} }) => {
      const create = ["users", "create", "--email", ADMIN, "--org", "Example", "--password-stdin"];
      expect(await installation.run(create, { env: from, input: PASSWORD })).toMatchObject({
        status: 0,
      });
      const original = await visit(installation, from);
      await original.save("Backed up");
      const [entries, key] = [await original.entries(), await original.key()];
      await backUp(original);
      await original.server.stop();
      await carryBackup(installation, elsewhere);

      const { stdout } = await follow(restore, elsewhere, to);
      expect(stdout).toMatch(new RegExp(`^ok .*: ${entries.length} entries`));
      const restored = await visit(elsewhere, to, original.cookies);
      expect(restored.server.output.stderr).not.toMatch(/^Warning/m);
      expect([await restored.entries(), await restored.key()]).toEqual([entries, key]);

      await restored.save("Restored", entries[0].resource_id);
      expect((await restored.entries())[0]).toMatchObject({
        user_email: ADMIN,
        changes: [{ old_value: "Backed up", new_value: "Restored" }],
      });
      expect(await elsewhere.run(["verify"], { env: to })).toMatchObject({
        status: 0,
        stdout: expect.stringContaining(`: ${entries.length + 1} entries`),
      });
      expect(await elsewhere.run(["doctor"], { env: to })).toMatchObject({ status: 0 });
    }),
});

test.slow();

test("the embedded database is backed up and restored as the manual says", async ({
  installation,
  expectRestorable,
}) => {
  const { backUp, restore } = commandsUnder("The embedded database");
  await expectRestorable({
    restore,
    async backUp({ server }) {
      await expect(
        follow(backUp, installation),
        "a running database is not copied",
      ).rejects.toThrow();
      await server.stop();
      await follow(backUp, installation);
    },
  });
});

test("your own database is dumped while it runs, and restored into a later version", async ({
  installation,
  expectRestorable,
}) => {
  const { backUp, restore } = commandsUnder("Your own database");
  const [old, fresh] = [await startPostgres15(), await openThrowaway()];
  try {
    await withConnection(fresh.ownerUrl, async (server) => {
      await server.query("create role heir login password 'pw' createrole");
      await server.query("create database shop owner heir");
    });
    const heir = Object.assign(new URL(fresh.ownerUrl), {
      username: "heir",
      password: "pw",
      pathname: "shop",
    });
    const [from, to] = [{ DATABASE_URL: old.url }, { DATABASE_URL: heir.href }];
    await expectRestorable({ restore, from, to, backUp: () => follow(backUp, installation, from) });
  } finally {
    await Promise.all([old.close(), fresh.close()]);
  }
});
