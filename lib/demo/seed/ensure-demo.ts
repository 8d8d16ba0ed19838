import { existsSync } from "node:fs";
import path from "node:path";
import { generatePassword, hashPassword, verifyPassword } from "../../access/passwords";
import { acrossOrganizations, withActor, withIntent } from "../../../packages/prisma/src/context";
import type { SignIn, StartOptions } from "../../admin/extension";
import { createDb, type Db, type Transaction } from "../../db/client";
import { createPool } from "../../db/connect";
import { keptSecret } from "../../db/data-folder";
import { demoStory } from "./demo-story";

const DEMO_ADMIN = "admin@acme.example";
const DEMO_DOMAINS = ["@acme.example", "@globex.example"];
const PUBLISHED_PASSWORD = "trailbook-demo";
const GENERATED_PASSWORD = "demo-password";
const SEED_TIMEOUT_MS = 10 * 60_000;

/** In one transaction, so that a kill leaves no half of a demo and a second start adds none. */
async function seedIfEmpty(db: Db, password: string, signal: AbortSignal): Promise<void> {
  await db.$transaction(
    async (tx) => {
      await tx.$executeRaw`select pg_advisory_xact_lock(hashtext('trailbook.seed'))`;
      if (await tx.$executeRaw`select from trailbook_audit.entries limit 1`) return;
      console.error("Seeding the demo…");
      await demoStory(await hashPassword(password)).play(tx as Transaction, signal);
      // The story has run the alerts over its own entries, so the server starts with those that follow.
      for (const { organizationId, id } of await acrossOrganizations(() => tx.alert.findMany()))
        await withActor({ actor: { type: "system", organizationId, name: "Setup" } }, () =>
          tx.alert.update({ where: { id }, data: { createdAt: new Date() } }),
        );
    },
    { timeout: SEED_TIMEOUT_MS },
  );
}

/** A demo that was seeded for loopback still has the password that anyone can read in the docs. */
async function replacePublishedPassword(db: Db, password: string): Promise<void> {
  const where = { OR: DEMO_DOMAINS.map((domain) => ({ email: { endsWith: domain } })) };
  const groups = await acrossOrganizations(() =>
    db.user.findMany({ where, distinct: ["organizationId", "passwordHash"] }),
  );
  for (const { organizationId, passwordHash } of groups) {
    if (!(await verifyPassword(PUBLISHED_PASSWORD, passwordHash))) continue;
    const data = { passwordHash: await hashPassword(password) };
    await withActor({ actor: { type: "system", organizationId, name: "Setup" } }, () =>
      withIntent({ reason: "The demo was opened to the network." }, () =>
        db.$transaction([
          db.session.deleteMany({ where: { user: { organizationId, passwordHash } } }),
          db.user.updateMany({ where: { passwordHash }, data }),
        ]),
      ),
    );
  }
}

/** Seeds the demo into an empty database, and returns its sign-in if the database holds one. */
export async function ensureDemo({
  ownerUrl,
  dataDir,
  maySeed,
  isExposed,
  signal,
}: StartOptions): Promise<SignIn | undefined> {
  const wasExposed = existsSync(path.join(dataDir, "secrets", GENERATED_PASSWORD));
  const password =
    isExposed || wasExposed
      ? await keptSecret(dataDir, GENERATED_PASSWORD, generatePassword)
      : PUBLISHED_PASSWORD;
  // As the owner, since no other role may set an entry's time.
  const pool = createPool(ownerUrl);
  try {
    const db = createDb(pool);
    if (maySeed) await seedIfEmpty(db, password, signal);
    if (password !== PUBLISHED_PASSWORD) await replacePublishedPassword(db, password);
    const admin = await acrossOrganizations(() =>
      db.user.findUnique({ where: { email: DEMO_ADMIN } }),
    );
    return (await verifyPassword(password, admin?.passwordHash ?? null))
      ? { email: DEMO_ADMIN, password }
      : undefined;
  } finally {
    await pool.end();
  }
}
