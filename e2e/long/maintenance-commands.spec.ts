import { existsSync } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { openBundle } from "../../lib/audit/integrity/open-bundle";
import { Vault } from "../../lib/audit/integrity/vault";
import { withConnection } from "../../lib/db/connect";
import { prepareDatabase } from "../../lib/db/prepare-database";
import { expect, test } from "../support/fixtures";
import type { Installation } from "../support/installation";
import { EXTENSIONS } from "../../lib/extensions";

/** Two organizations with an entry each, old enough to be due for indexing. */
function withTrail(
  installation: Installation,
  work: Parameters<typeof withConnection<void>>[1],
): Promise<void> {
  return installation.withDatabase(async (ownerUrl: string) => {
    await prepareDatabase({ ownerUrl, secret: "", extensions: EXTENSIONS });
    await withConnection(ownerUrl, async (owner) => {
      for (const name of ["Acme", "Globex"]) {
        const id = name.toLowerCase();
        await owner.query(
          `select trailbook_audit.set_context('{"actor_type": "system", "organization_id": "${id}", "created_at": "2020-01-01"}');
           insert into trailbook.organizations (id, name) values ('${id}', '${name}')`,
        );
      }
      await work(owner);
    });
  });
}

test("reindex makes the index anew, for all organizations or one", ({ installation }) =>
  withTrail(installation, async (owner) => {
    const segments = async (): Promise<{ id: string; size: number }[]> =>
      (await owner.query("select id, size from trailbook_audit.segments order by organization_id"))
        .rows;
    const isNew = { status: 0, stdout: "The search index is new.\n" };

    expect(await installation.run(["reindex"])).toMatchObject(isNew);
    const [acme, globex] = await segments();
    expect([acme, globex]).toMatchObject([{ size: 1 }, { size: 1 }]);

    expect(await installation.run(["reindex", "--org", "Acme"])).toMatchObject(isNew);
    const rebuilt = await segments();
    expect(rebuilt).toMatchObject([{ size: 1 }, globex]);
    expect(rebuilt[0].id).not.toBe(acme.id);
  }));

test("verify reads a bundle that PowerShell saved as UTF-16", ({ installation }) =>
  withTrail(installation, async (owner) => {
    const { stdout } = await installation.run(["log", "rotate-key"]);
    const [key] = /trailbook\/\w+\/acme\+\S+/.exec(stdout);
    const vault = new Vault(path.join(installation.dataDir, "vault"));
    const { rows } = await owner.query(
      "select id from trailbook_audit.entries where organization_id = 'acme'",
    );
    const batches = [rows];
    const read = async () => batches.pop() ?? [];
    const file = path.join(installation.parent, "bundle.jsonl");
    await writeFile(
      file,
      await openBundle({ database: owner, vault }, { organizationId: "acme", filter: "", read }),
    );
    const text = await readFile(file, "utf8");
    await writeFile(file, `\uFEFF${text.replaceAll("\n", "\r\n")}`, "utf16le");

    expect(await installation.run(["verify", "--bundle", file, "--key", key])).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^ok .*2 entries\n$/),
    });
  }));

test("verify fails on a folder with no database, and makes none", async ({ installation }) => {
  expect(await installation.run(["verify"])).toMatchObject({
    status: 1,
    stdout: "",
    stderr: expect.stringMatching(/^There is no database in .*--data-dir.*\n$/),
  });
  expect(existsSync(installation.dataDir)).toBe(false);
});
