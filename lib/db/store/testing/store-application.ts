// The board application with a store. Each database has an owner of its own, and neither is a superuser.

import { randomUUID } from "node:crypto";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { afterAll, inject } from "vitest";
import { CONFIG, SCHEMA } from "../../../access/testing/board-application";
import { addOperator } from "../../../access/testing/operator";
import { applyConfig } from "../../../audit/capture/apply-config";
import { Sealer } from "../../../audit/integrity/sealer";
import { copyOrganizations } from "../../../audit/store/share-facts";
import { createPool, withConnection } from "../../connect";
import { openRuntime, runtime } from "../../runtime";
import { TEST_SECRET as secret } from "../../testing/test-database";
import { prepareDatabases } from "../prepare-store";

/** Returns its owner's URL. */
export async function createOwnedDatabase(serverUrl = inject("serverUrl")) {
  const name = `owned_${randomUUID().slice(0, 8)}`;
  await withConnection(serverUrl, async (server) => {
    await server.query(`create role ${name} login password 'pw' createrole createdb`);
    await server.query(`create database ${name} owner ${name}`);
  });
  return Object.assign(new URL(serverUrl), { pathname: name, username: name, password: "pw" }).href;
}

/** Call it at the top level. With `hasStore` false, the trail starts in the application's database. */
export async function createStoreApplication({ hasStore = true } = {}) {
  const [applicationUrl, storeUrl] = [await createOwnedDatabase(), await createOwnedDatabase()];
  const vaultFolder = await mkdtemp(path.join(tmpdir(), "trailbook-vault-"));
  const options = { ownerUrl: storeUrl, secret, application: { ownerUrl: applicationUrl } };
  const writerRole = `writer_${randomUUID().slice(0, 8)}`;
  const application = createPool(applicationUrl);
  const writer = createPool(Object.assign(new URL(applicationUrl), { username: writerRole }).href);
  const store = createPool(storeUrl);

  let closeServer = async () => {};
  /** Connects this process as a server does, and returns the owner's pool of the trail. */
  async function serve(usesStore) {
    await closeServer();
    const { appUrl, applicationAppUrl, warnings } = await prepareDatabases(
      usesStore ? options : { ownerUrl: applicationUrl, secret },
    );
    const storeUrls = usesStore ? { storeUrl, applicationUrl, applicationAppUrl } : undefined;
    const disconnect = openRuntime({ url: appUrl, storeUrls, secret, vaultFolder });
    const trail = createPool(usesStore ? storeUrl : applicationUrl, {
      storeLink: runtime().store?.ownerLink,
    });
    closeServer = () => Promise.all([disconnect(), trail.end()]);
    return { trail, warnings, sealer: new Sealer(trail, runtime().vault) };
  }
  afterAll(async () => {
    await Promise.all([closeServer(), application.end(), writer.end(), store.end()]);
    await rm(vaultFolder, { recursive: true });
  });

  const served = await serve(hasStore);
  const people = await addOperator(served.trail, "Olga");
  if (hasStore) await copyOrganizations(store, application);
  await application.query(
    `${SCHEMA}; create role ${writerRole} login password 'pw';
     grant select, insert, update, delete on all tables in schema public to ${writerRole}`,
  );
  await withConnection(applicationUrl, (owner) => applyConfig(owner, { config: CONFIG }));
  return {
    ...served,
    ...people,
    applicationUrl,
    storeUrl,
    options,
    application,
    writer,
    store,
    serve,
  };
}

export const count = async (pool, from) =>
  (await pool.query(`select count(*)::int from ${from}`)).rows[0].count;
