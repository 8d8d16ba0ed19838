import { expect, test } from "vitest";
import { acrossOrganizations } from "../../packages/prisma/src/context";
import { db } from "../db/runtime";
import { createTestDatabase } from "../db/testing/test-database";
import { describeError } from "./describe-error";

const { owner } = await createTestDatabase();
const CANARY = "canary\n    at canary";

test.each([
  [
    "a value that PostgreSQL refuses",
    /invalid input syntax for type uuid/,
    () => owner.query("select $1::uuid", [CANARY]),
  ],
  [
    "a search that it cannot parse",
    /syntax error in tsquery/,
    () => owner.query("select to_tsquery($1)", [CANARY]),
  ],
  [
    "a row that breaks a constraint",
    /constraint "retention_days_check"/,
    () => owner.query("insert into trailbook_audit.retention values ($1, 1)", [CANARY]),
  ],
  [
    "a call that Prisma refuses",
    /Unknown argument `typo`/,
    () => acrossOrganizations(() => db.user.findMany({ where: { passwordHash: CANARY, typo: 1 } })),
  ],
  [
    "a value that PostgreSQL refuses through Prisma",
    /invalid input syntax for type uuid/,
    () => db.session.findUnique({ where: { id: CANARY } }),
  ],
  [
    "a value that it refuses in a raw statement",
    /invalid input syntax for type uuid/,
    () => db.$queryRaw`select ${CANARY}::uuid`,
  ],
  ["text that is not JSON", /Unexpected token/, async () => JSON.parse(CANARY)],
])("%s is explained without its content", async (_, explanation, fail) => {
  const error = await fail().catch((error) => error);
  expect(JSON.stringify([error, error.message])).toContain("canary");
  expect(describeError(error).message).toMatch(explanation);
  expect(JSON.stringify(describeError(error))).not.toContain("canary");
});
