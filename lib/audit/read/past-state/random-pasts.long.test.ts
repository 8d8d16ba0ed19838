import fc from "fast-check";
import { Pool } from "pg";
import { afterAll, expect, test } from "vitest";
import { createForeignDatabase, ORGANIZATION } from "../../capture/testing/foreign-database";
import { randomPast, Table } from "./testing/random-past";
import { stateAt } from "./state-at";

// For a longer search: SEED=1 RUNS=1000 npx vitest run random-pasts
const search = {
  seed: Number(process.env.SEED ?? 20261221),
  numRuns: Number(process.env.RUNS ?? 20),
};

const { owner, writer, attach, mend, appUrl } = await createForeignDatabase();
// Each check of capture is quicker without Trailbook's own tables.
await owner.query("delete from trailbook_audit.audited_tables");
const pool = new Pool({ connectionString: appUrl });
afterAll(() => pool.end());
const reader = { pool, scope: { organizationIds: [ORGANIZATION] } };

async function snapshot(table) {
  const { rows } = await owner.query(
    `select pg_sleep(0.002), date_trunc('milliseconds', clock_timestamp()) as at, pg_sleep(0.002),
       (select coalesce(jsonb_object_agg(id, to_jsonb(found) - 'id'), '{}') from ${table.name} found) as rows`,
  );
  return { at: rows[0].at.toISOString(), rows: rows[0].rows };
}

test(
  "through migrations, changes of key and gaps, every certain state is what the table held",
  async () => {
    const seen = { asked: 0, certain: 0, beforeMigration: 0, underOtherKey: 0, doubts: new Set() };
    let run = 0;

    async function check({ steps, hasOldRows, endsChecked }) {
      const type = `past_${++run}`;
      const table = new Table(type);
      await owner.query(table.create());
      if (hasOldRows) await writer.query(table.fill());
      await attach(`public.${type}`);
      if (!hasOldRows) await writer.query(table.fill());

      const snapshots = [];
      for (const step of steps) {
        // What is done and undone between two checks leaves no trace, so each span has one migration.
        if (step.checksFirst || (step.migration && table.isUnchecked)) {
          await mend();
          table.isUnchecked = false;
        }
        await (step.write ? writer : owner).query(table.sqlOf(step)).catch((error) => {
          // Only a key that is taken may stop a step.
          if (error.code !== "23505") throw error;
        });
        snapshots.push({ ...(await snapshot(table)), migrations: table.migrations });
        if (step.flips) await owner.query(table.flipKeys());
      }
      if (endsChecked) await mend();

      for (const { at, rows, migrations } of snapshots) {
        for (const key of ["1", "2", "3", "4"]) {
          const past = await stateAt(reader, { resource_type: type, resource_id: key, at });
          seen.asked++;
          for (const doubt of past.uncertain_because) seen.doubts.add(doubt);
          if (!past.is_certain) continue;
          // A key that no row had then finds the row that it belonged to before or afterwards.
          if (rows[key]) expect(past.resource_id).toBe(key);
          expect(past.state, `${key} at ${at}`).toEqual(rows[past.resource_id] ?? null);
          seen.certain++;
          if (past.exists && migrations < table.migrations) seen.beforeMigration++;
          if (past.exists && past.resource_id !== key) seen.underOtherKey++;
        }
      }
      await owner.query(
        `drop table ${table.name}; delete from trailbook_audit.audited_tables where policy ->> 'type' = '${type}'`,
      );
    }

    await fc.assert(fc.asyncProperty(randomPast, check), { ...search, endOnFailure: true });
    expect(seen.certain / seen.asked).toBeGreaterThan(0.25);
    expect(seen.beforeMigration).toBeGreaterThan(search.numRuns);
    expect(seen.underOtherKey).toBeGreaterThan(0);
    expect([...seen.doubts]).toEqual(expect.arrayContaining(["gap", "migration", "before_trail"]));
  },
  search.numRuns * 10_000,
);
