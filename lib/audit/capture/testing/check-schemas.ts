// Runs the same random writes on two copies of a random schema, of which one is audited.

import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import fc from "fast-check";
import { from as copyFrom } from "pg-copy-streams";
import { expect } from "vitest";
import { EDGE_VALUES, OWN_TYPES } from "./edge-values";
import {
  FIRST_ROWS,
  randomSchema,
  randomSteps,
  ROUTES,
  schemaSql,
  writeSql,
} from "./random-schema";
import { applyChanges } from "./replay";

const TYPES = Object.keys(EDGE_VALUES);
const TYPES_PER_TABLE = 4;

/** The SQLSTATE with which the transaction fails, if it does. */
async function attempt(writer, schema, statements) {
  try {
    await writer.query(`begin; set local search_path = ${schema}; set local app.tenant = 0`);
    for (const sql of statements) {
      if (sql.copy) await pipeline(Readable.from([sql.input]), writer.query(copyFrom(sql.copy)));
      else await writer.query(sql);
    }
    await writer.query("commit");
  } catch (error) {
    await writer.query("rollback");
    return error.code ?? error.message;
  }
}

/** The rows that the entries leave, by id. `odd` says which values are not whole JSON, and why. */
function replay(entries) {
  const rows = new Map();
  for (const { operation, action, resource_id: id, changes, parents } of entries) {
    if (action === "truncated") rows.clear();
    if (!operation) continue;
    const formerId = parents?.[0].resource_id ?? id;
    expect(rows.has(formerId), `${operation} of ${id} in order`).toBe(operation !== "insert");
    const { values, odd } = rows.get(formerId) ?? { values: {}, odd: {} };
    rows.delete(formerId);
    if (operation === "delete") continue;
    for (const { field, omitted, json_null: jsonNull } of changes)
      odd[field.split(".")[0]] = jsonNull === "new" ? "json_null" : omitted;
    rows.set(id, { values: applyChanges(values, changes), odd });
  }
  return rows;
}

/** Has PostgreSQL read each replayed value back into its column's type, and compares it with the table's. */
async function expectReplay(superuser, table, entries) {
  const replayed = replay(entries);
  const { rows, fields } = await superuser.query(
    `select id || ':' || zone as key, * from ${table}`,
  );
  expect([...replayed.keys()].sort()).toEqual(rows.map(({ key }) => key).sort());
  const columns = fields
    .map(({ name }) => name)
    .filter((name) => !["key", "id", "zone"].includes(name));
  for (const [key, { values, odd }] of replayed) {
    const tests = columns.map((name) => {
      const readsBack = `to_jsonb((jsonb_populate_record(null::${table}, jsonb_build_object('${name}', $2::jsonb -> '${name}'))).${name})`;
      if (odd[name] === "cut") return "true";
      if (odd[name] === "json_null") return `found.${name}::text = 'null'`;
      const asText =
        odd[name] === "as_text" ? `when found.${name}::text = $2 ->> '${name}' then true` : "";
      return `case when false then null ${asText} else to_jsonb(found.${name}) is not distinct from ${readsBack} end`;
    });
    const compared = await superuser.query(
      `select ${tests.map((test, index) => `${test} as ${columns[index]}`)}, $2::jsonb is not null as given
       from ${table} found where id || ':' || zone = $1`,
      [key, values],
    );
    const wrong = columns.filter((name) => !compared.rows[0][name]);
    expect(wrong, `${key} replays as ${JSON.stringify(values).slice(0, 500)}`).toEqual([]);
  }
}

const contents = async (superuser, table) =>
  (await superuser.query(`select found::text from ${table} found order by id, zone`)).rows;

export async function checkSchemas(database, { seed, numRuns }) {
  const { owner, writer, attach, entriesOf } = database;
  const superuser = await database.connect();
  await owner.query(OWN_TYPES);
  const succeeded = new Set();
  let run = 0;

  async function check(schema, steps) {
    const [plain, audited] = [`plain_${++run}`, `audited_${run}`];
    const inBoth = (sql) =>
      owner.query(
        [plain, audited].map((name) => `set local search_path = ${name}; ${sql}`).join(";"),
      );
    await owner.query(`create schema ${plain}; create schema ${audited}`);
    await inBoth(schemaSql(schema));
    for (const table of ["item", "note"])
      await attach(`${audited}.${table}`, { type: `${table}_${run}` });
    await writer.query(`reset all; ${schema.session}`);
    for (const [index, { writes, migrates }] of [{ writes: [] }, ...steps].entries()) {
      if (migrates) await inBoth(`alter table item add later_${index} text`);
      const statements =
        index === 0 ? [FIRST_ROWS] : writes.map((write) => writeSql(schema.types, write));
      const failure = await attempt(writer, plain, statements);
      expect(await attempt(writer, audited, statements)).toBe(failure);
      if (!failure) for (const { route } of writes) succeeded.add(route);
      for (const table of ["item", "note"]) {
        expect(await contents(superuser, `${audited}.${table}`)).toEqual(
          await contents(superuser, `${plain}.${table}`),
        );
        const entries = await entriesOf(`${table}_${run}`, `${audited}.${table}`);
        await expectReplay(superuser, `${audited}.${table}`, entries);
      }
    }
  }

  // The types are dealt in turn, so that a short search has them all.
  const hands = Array.from({ length: Math.ceil(TYPES.length / TYPES_PER_TABLE) }, (_, index) =>
    TYPES.slice(index * TYPES_PER_TABLE, (index + 1) * TYPES_PER_TABLE),
  );
  const dealt = hands.map(
    (hand, index) =>
      fc.sample(fc.tuple(randomSchema(fc.constant(hand)), randomSteps), {
        seed: seed + index,
        numRuns: 1,
      })[0],
  );
  const anyTypes = fc.array(fc.constantFrom(...TYPES), {
    minLength: 1,
    maxLength: TYPES_PER_TABLE,
  });
  await fc.assert(fc.asyncProperty(randomSchema(anyTypes), randomSteps, check), {
    seed,
    numRuns,
    examples: dealt,
    endOnFailure: true,
  });
  expect([...succeeded].sort()).toEqual(Object.keys(ROUTES).sort());
}
