// Takes `auditComment`, `withAudit` and `withActor` from every mix of the packages' four builds.

import { AsyncLocalStorage } from "node:async_hooks";
import { createRequire } from "node:module";
import { PrismaPg } from "@prisma/adapter-pg";
import { PrismaClient } from "./build/generated/client.js";

// Release 1 keeps its context under this key, and may have been loaded first.
const releaseOne = (globalThis.trailbookContext = new AsyncLocalStorage());

const require = createRequire(import.meta.url);
const builds = [];
for (const name of ["@trailbook/prisma", "trailbook/prisma"]) {
  builds.push(await import(name), require(name));
}
const actorSetters = [
  ...builds.map(({ withActor }) => withActor),
  (context, work) => releaseOne.run(context, async () => await work()),
];

let writes = 0;
for (const { auditComment } of builds) {
  const adapter = new PrismaPg({ connectionString: process.env.DATABASE_URL });
  const prisma = new PrismaClient({ adapter, comments: [auditComment] });
  for (const { withAudit } of builds) {
    const db = withAudit(prisma, { tenantField: "shopId" });
    for (const withActor of actorSetters) {
      const name = `Mix ${++writes}`;
      const actor = { type: "user", id: "mix", name, organizationId: "1" };
      await withActor({ actor }, () => db.order.create({ data: { shopId: 1, name } }));
    }
  }
  await prisma.$disconnect();
}

console.log(
  JSON.stringify({
    copies: new Set(builds.map(({ withActor }) => withActor)).size,
    exports: builds.map((build) => Object.keys(build).sort().join()),
  }),
);
