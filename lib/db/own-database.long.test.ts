import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { afterAll, describe, expect, inject, onTestFinished, test } from "vitest";
import { attachTable } from "../audit/capture/attach-table";
import { inPoolTransaction } from "../audit/shared/in-transaction";
import { Sealer } from "../audit/integrity/sealer";
import { verifyLog } from "../audit/integrity/verify-log";
import { withActor } from "../../packages/prisma/src/context";
import { createPool, withConnection } from "./connect";
import { diagnose } from "./diagnose";
import { prepareDatabase } from "./prepare-database";
import { db, openRuntime, runtime } from "./runtime";
import { startPostgres15 } from "./testing/postgres-15";
import { TEST_SECRET as secret } from "./testing/test-database";

const postgres15 = await startPostgres15();
afterAll(postgres15.close);

const OUTSIDE_OUR_SCHEMAS = `
  select nspname, name from pg_namespace left join (
    select relnamespace, relname::text from pg_class union all select pronamespace, proname from pg_proc
    union all select typnamespace, typname from pg_type union all select extnamespace, extname from pg_extension
  ) objects (namespace, name) on namespace = pg_namespace.oid
  where nspname !~ '^(pg_|information_schema$|trailbook(_audit|_api|_capture)?$)' order by 1, 2`;

test("the old server is PostgreSQL 15", async () => {
  const { rows } = await withConnection(postgres15.url, (client) =>
    client.query("show server_version"),
  );
  expect(rows[0].server_version).toMatch(/^15\./);
});

describe.each([
  ["PostgreSQL 15", postgres15.url],
  ["the embedded PostgreSQL", inject("serverUrl")],
])("on %s", (_, serverUrl) => {
  /** An application's database, with the grants that docs/guide.md lists. */
  async function hostDatabase(name, attribute) {
    const urlOf = (username) =>
      Object.assign(
        new URL(serverUrl),
        { pathname: name },
        username && { username, password: "pw" },
      ).href;
    await withConnection(serverUrl, (server) => server.query(`create database ${name}`));
    await withConnection(urlOf(), (server) =>
      server.query(`create role ${name}_shop login password 'pw'; create role ${name}_app login password 'pw';
        create role ${name} login password 'pw' ${attribute} in role ${name}_shop;
        grant create on database ${name} to ${name};
        create table orders (id int primary key, title text); alter table orders owner to ${name}_shop`),
    );
    return {
      ownerUrl: urlOf(name),
      shopUrl: urlOf(`${name}_shop`),
      ownAppUrl: urlOf(`${name}_app`),
    };
  }

  test.each(["createrole", "nocreaterole"])(
    "an owner with %s keeps a verified trail inside its own schemas",
    async (attribute) => {
      const { ownerUrl, shopUrl, ownAppUrl } = await hostDatabase(`own_${attribute}`, attribute);
      const owner = createPool(ownerUrl);
      const before = (await owner.query(OUTSIDE_OUR_SCHEMAS)).rows;
      const given = attribute === "createrole" ? undefined : ownAppUrl;
      const { appUrl } = await prepareDatabase({ ownerUrl, secret, appUrl: given });
      const vaultFolder = await mkdtemp(path.join(tmpdir(), "trailbook-vault-"));
      const disconnect = openRuntime({ url: appUrl, secret, vaultFolder });
      onTestFinished(() =>
        Promise.all([disconnect(), owner.end(), rm(vaultFolder, { recursive: true })]),
      );

      const organizationId = "acme";
      await inPoolTransaction(owner, (client) =>
        attachTable(client, "public.orders", { organizationId }),
      );
      await withConnection(shopUrl, (shop) =>
        shop.query(`insert into orders values (1, 'a'); update orders set title = 'b';
          alter table orders rename title to label; update orders set label = 'c'; truncate orders`),
      );
      await withActor({ actor: { type: "system", name: "Setup", organizationId } }, async () => {
        await db.organization.create({ data: { id: organizationId, name: "Acme" } });
        const role = await db.role.create({
          data: { organizationId, name: "clerk", permissions: [] },
        });
        const team = await db.team.create({ data: { organizationId, name: "Sales" } });
        await db.team.update({
          where: { id: team.id },
          data: { roles: { create: { roleId: role.id } } },
        });
      });
      expect((await prepareDatabase({ ownerUrl, secret, appUrl: given })).warnings).toEqual([]);

      const { pool, vault } = runtime();
      await new Sealer(owner, vault).drain();
      const { rows } = await pool.query(
        "select resource_type || ' ' || coalesce(operation, action) as what from trailbook_audit.entries order by id",
      );
      expect(rows.map(({ what }) => what)).toEqual([
        ...["orders insert", "orders update", "orders update", "orders delete"],
        ...["organization insert", "role insert", "team insert", "team link"],
        "table schema_changed",
      ]);
      expect(await verifyLog(pool, vault, { organizationId })).toMatchObject({
        checked: 9,
        findings: { named: [] },
      });
      expect((await diagnose(ownerUrl, given, vault)).flatMap(({ problems }) => problems)).toEqual(
        [],
      );
      expect((await owner.query(OUTSIDE_OUR_SCHEMAS)).rows).toEqual(before);
    },
  );

  test("an owner that cannot make the application's role is told what to do", async () => {
    const { ownerUrl } = await hostDatabase("own_bare", "");
    await expect(prepareDatabase({ ownerUrl, secret })).rejects.toThrow(
      /CREATEROLE, or make a role/,
    );
  });
});
