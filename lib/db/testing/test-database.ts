import { randomUUID } from "node:crypto";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { afterAll, inject } from "vitest";
import { EXTENSIONS as extensions } from "../../extensions";
import { defaultAppRole, ensureAppRole, grantAppRights } from "../app-role";
import { createDb } from "../client";
import { createPool, withConnection } from "../connect";
import { prepareDatabase } from "../prepare-database";
import { openRuntime } from "../runtime";
import { createCitusDatabase } from "./citus-cluster";

export const TEST_SECRET = "a secret that only the tests use";

/** A database on the throwaway server, in a zone that is not UTC. Returns a superuser's URL. */
async function copyDatabase(template) {
  const name = `test_${randomUUID().slice(0, 8)}`;
  const url = new URL(inject("serverUrl"));
  await withConnection(url.href, async (server) => {
    await server.query(`create database ${name} template ${template}`);
    await server.query(`alter database ${name} set timezone = 'America/St_Johns'`);
  });
  url.pathname = name;
  return url.href;
}

export const createEmptyDatabase = () => copyDatabase("template1");

async function createMigratedDatabase() {
  const citus = inject("citus");
  if (!citus) return copyDatabase(inject("migratedDatabase"));
  const name = `test_${randomUUID().slice(0, 8)}`;
  const ownerUrl = await createCitusDatabase(citus.url, citus.workerPorts, name);
  await prepareDatabase({ ownerUrl, secret: TEST_SECRET, extensions });
  return ownerUrl;
}

/**
 * A migrated database for one test file, with the demo's tables; call it at the top level. The `db` of lib/db/runtime
 * then reaches it as the application's role.
 */
export async function createTestDatabase() {
  const ownerUrl = await createMigratedDatabase();
  // The application's role is named after its database, so the copy needs one of its own.
  const appUrl = await withConnection(ownerUrl, async (client) => {
    const url = await ensureAppRole(client, ownerUrl, TEST_SECRET);
    await grantAppRights(client, defaultAppRole(client));
    return url;
  });
  const vaultFolder = await mkdtemp(path.join(tmpdir(), "trailbook-vault-"));
  const closeRuntime = openRuntime({
    url: appUrl,
    ownerUrl,
    secret: TEST_SECRET,
    vaultFolder,
    extensions,
  });
  const owner = createPool(ownerUrl);
  afterAll(() => Promise.all([closeRuntime(), owner.end(), rm(vaultFolder, { recursive: true })]));
  return { ownerUrl, appUrl, owner, ownerDb: createDb(owner) };
}
