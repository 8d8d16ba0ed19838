import { afterAll, test } from "vitest";
import { startPostgres15 } from "../../db/testing/postgres-15";
import { checkSchemas } from "./testing/check-schemas";
import { createForeignDatabase } from "./testing/foreign-database";

// For a longer search: SEED=1 RUNS=1000 npx vitest run random-schemas
const search = {
  seed: Number(process.env.SEED ?? 20261221),
  numRuns: Number(process.env.RUNS ?? 40),
};

const oldest = await startPostgres15({ fsync: "off" });
afterAll(oldest.close);

test.each([
  [15, await createForeignDatabase(oldest.url)],
  [18, await createForeignDatabase()],
])(
  "on PostgreSQL %i, a write succeeds exactly when it does unaudited, and the entries replay to the table",
  (_, database) => checkSchemas(database, search),
  search.numRuns * 5000,
);
