import { expect, test } from "vitest";
import { createTestDatabase } from "../testing/test-database";
import { dueSteps } from "./steps";
import { upgradeTrail } from "./upgrade-trail";

const { owner, ownerUrl } = await createTestDatabase();

/** Two tenants' leaves arrive in turns. */
const addLeaves = (from, to) =>
  owner.query(
    `insert into trailbook_audit.leaves (organization_id, position, entry_id, backdated, hash)
     select 'tenant ' || n % 2, n, gen_random_uuid(), false, '' from generate_series(${from}, ${to}) n;
     analyze trailbook_audit.leaves`,
  );
const due = async () => (await dueSteps(owner)).map(({ name }) => name);
const bytes = async () =>
  (await owner.query("select pg_indexes_size('trailbook_audit.leaves')::int as bytes")).rows[0]
    .bytes;

test("a grown index is packed, also after a run that was cut short, and again only after more growth", async () => {
  await addLeaves(1, 110_000);
  expect(await due()).toEqual([
    "packing the index leaves_pkey",
    "packing the index leaves_by_entry",
  ]);
  const grown = await bytes();
  await owner.query("create index leaves_pkey_ccnew on trailbook_audit.leaves (position)");
  await upgradeTrail(ownerUrl);
  expect(await bytes()).toBeLessThan(0.85 * grown);

  await addLeaves(110_001, 130_000);
  expect(await due()).toEqual([]);
  await addLeaves(130_001, 140_000);
  expect(await due()).toHaveLength(2);
});
