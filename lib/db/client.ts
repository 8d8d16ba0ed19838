import { PrismaPg } from "@prisma/adapter-pg";
import type { Pool } from "pg";
import { auditComment, withAudit, type Audited } from "../../packages/prisma/src/middleware";
import type { DataExtension } from "./extension";
import { Prisma, PrismaClient } from "./generated/client";
import { policiesWith } from "./policies";
import { rethrowWithDigest } from "./trouble";

export type Db = Audited<PrismaClient>;
export type Transaction = Audited<Prisma.TransactionClient>;

interface Read<Args> {
  args: Args;
  query(args: Args): Promise<unknown>;
}

// Prisma throws errors of its own in place of pg's. Pages only read, so writes are spared the step.
const withDigest = <Args>({ args, query }: Read<Args>): Promise<unknown> =>
  query(args).catch(rethrowWithDigest);

const READS = {
  findMany: withDigest,
  findFirst: withDigest,
  findFirstOrThrow: withDigest,
  findUnique: withDigest,
  findUniqueOrThrow: withDigest,
  count: withDigest,
};

// The client also has the models of extensions that are not in use. They are confined like any other.
const CONFINED = Object.fromEntries(
  Object.values(Prisma.ModelName).map((model) => [model, { type: model, module: model }]),
);

export function createDb(pool: Pool, extensions: DataExtension[] = []): Db {
  const prisma = new PrismaClient({
    adapter: new PrismaPg(pool),
    comments: [auditComment],
    transactionOptions: { maxWait: 10_000, timeout: 30_000 },
  });
  const policies = { ...CONFINED, ...policiesWith(extensions) };
  return withAudit(prisma, policies).$extends({ query: { $allModels: READS } }) as unknown as Db;
}
