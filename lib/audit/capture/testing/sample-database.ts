import { randomUUID } from "node:crypto";
import { readFile } from "node:fs/promises";
import { PrismaPg } from "@prisma/adapter-pg";
import type { Pool, PoolConfig } from "pg";
import { afterAll } from "vitest";
import { ensureAppRole, roleOf } from "@/lib/db/app-role";
import { createPool, withConnection } from "@/lib/db/connect";
import { applyMigrations } from "@/lib/db/migrate";
import { createEmptyDatabase, TEST_SECRET } from "@/lib/db/testing/test-database";
import type { EntryRow } from "../../entry";
import { withActor, type Actor } from "../../../../packages/prisma/src/context";
import { grantTrailAccess } from "../grants";
import { installCapture } from "../install-capture";
import { auditComment, withAudit } from "../../../../packages/prisma/src/middleware";
import type { AnyPolicies } from "../../../../packages/prisma/src/policy";
import { planCapture } from "../../policy/plan-models";
import { PrismaClient } from "./generated/client";
import { policies } from "./policies";
import { inCaptureTransaction } from "../capture-transaction";
import { mendCapture } from "../check-capture";

export function plainClient(pool: Pool) {
  return new PrismaClient({
    adapter: new PrismaPg(pool),
    comments: [auditComment],
    transactionOptions: { maxWait: 100_000, timeout: 100_000 },
  });
}

/** A tenant that no other test writes to. */
function createOrganization(owner: Pool) {
  const id = randomUUID();
  const actor: Actor = { type: "user", organizationId: id, id: "ada", name: "Ada" };
  let skipped: string[] = [];
  const entries = async () => {
    const { rows } = await owner.query<EntryRow>(
      `select * from trailbook_audit.entries
       where organization_id = $1 and id <> all($2) order by created_at, id`,
      [id, skipped],
    );
    return rows;
  };
  return {
    id,
    actor,
    /** Every entry but those of `given`. */
    entries,
    act: <Result>(work: () => Result) => withActor({ actor }, work),
    actAs: <Result>(name: string, work: () => Result) =>
      withActor({ actor: { ...actor, id: name, name } }, work),
    /** Sets the scene: `entries` leaves out whatever has been recorded when it ends. */
    async given(work: () => unknown) {
      await withActor({ actor }, work);
      skipped = [...skipped, ...(await entries()).map((entry) => entry.id)];
    },
    /** The data of a person or project whose name is its id. */
    row: (name: string) => ({ organizationId: id, id: name, name }),
    key: (recordId: string) => ({ organizationId_id: { organizationId: id, id: recordId } }),
    link: (projectId: string, personId: string) => ({ organizationId: id, projectId, personId }),
  };
}

/** An audited database of the sample schema for one test file; call it at the top level. */
export async function createSampleDatabase() {
  const ownerUrl = await createEmptyDatabase();
  const pools: Pool[] = [];
  afterAll(() => Promise.all(pools.filter((pool) => !pool.ending).map((pool) => pool.end())));
  const connect = (url: string, config?: PoolConfig) => {
    const pool = createPool(url, config);
    pools.push(pool);
    return { pool, db: withAudit(plainClient(pool), policies) };
  };
  const { pool: owner, db: ownerDb } = connect(ownerUrl);

  const plan = (given: AnyPolicies = policies) =>
    withConnection(ownerUrl, (client) =>
      planCapture(client, { prisma: ownerDb, policies: given, schema: "sample" }),
    );
  const install = (given?: AnyPolicies) =>
    withConnection(ownerUrl, async (client) => {
      const { faults } = await inCaptureTransaction(client, 0, () =>
        installCapture(client, () =>
          planCapture(client, { prisma: ownerDb, policies: given ?? policies, schema: "sample" }),
        ),
      );
      return [...faults, ...(await mendCapture(client)).faults];
    });

  const appUrl = await withConnection(ownerUrl, async (client) => {
    await applyMigrations(client);
    await client.query(await readFile(new URL("generated/tables.sql", import.meta.url), "utf8"));
    return ensureAppRole(client, ownerUrl, TEST_SECRET);
  });
  const appRole = await roleOf(appUrl);
  await install();
  await withConnection(ownerUrl, async (client) => {
    await client.query(
      `grant usage on schema sample to ${appRole};
       grant select, insert, update, delete, truncate on all tables in schema sample to ${appRole}`,
    );
    await grantTrailAccess(client, appRole);
  });

  const { pool: app, db } = connect(appUrl);
  const newOrganization = () => createOrganization(owner);
  return {
    db,
    app,
    appUrl,
    appRole,
    ownerDb,
    owner,
    ownerUrl,
    connect,
    plan,
    install,
    newOrganization,
  };
}
