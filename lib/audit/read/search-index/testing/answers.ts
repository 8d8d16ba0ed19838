import { expect } from "vitest";
import { countSelection } from "../../results/count-entries";
import { facetCounts } from "../../results/facet-counts";
import { histogram } from "../../results/histogram";
import { entryPage } from "../../results/list-entries";
import { conditionOf, withSelection } from "../../results/open-selection";
import { exportParts } from "../../results/export-parts";
import { inPoolTransaction } from "../../../shared/in-transaction";
import { sql } from "../../../shared/sql";

const NEWEST_FIRST = sql`order by created_at desc, id desc`;
const ascii = (text) => text.replace(/[A-Z]/g, (letter) => letter.toLowerCase());

const FACET_VALUES = {
  module: (row) => [ascii(row.module)],
  resource_type: (row) => [ascii(row.resource_type)],
  action: (row) => [ascii(row.action)],
  event: (row) => [ascii(`${row.resource_type}.${row.action}`)],
  actor: (row) => [row.user_id ?? row.user_name],
  actor_type: (row) => [row.actor_type],
  workspace_id: (row) => [row.workspace_id],
  ip: (row) => [row.ip],
  country: (row) => [row.country],
  field: (row) => [...new Set(row.changes.map(({ field }) => field.split(".")[0]))],
};
export const FACETS = Object.keys(FACET_VALUES);

/** Holds every read against a plain scan of the entries, and returns how many match. */
export async function expectPlainAnswers(
  reader,
  filter,
  { facets = FACETS, limit = 7, page = 2, zone = "Asia/Kathmandu" } = {},
) {
  const where = await conditionOf(reader, filter);
  const { rows } = await reader.pool.query(
    sql`select * from trailbook_audit.entries where ${where} ${NEWEST_FIRST}`.toQuery(),
  );
  const ids = rows.map(({ id }) => id);
  const idsOf = ({ entries }) => entries.map(({ id }) => id);

  await withSelection(reader, filter, async (selection) => {
    const counted = await countSelection(selection);
    expect([counted.count, counted.isExact]).toEqual([rows.length, true]);

    const numbered = await entryPage(selection, { limit, page });
    const start = (page - 1) * limit;
    expect(idsOf(numbered)).toEqual(ids.slice(start, start + limit));
    expect(numbered.olderCursor !== null).toBe(ids.length > start + limit);
    if (numbered.olderCursor)
      expect(idsOf(await entryPage(selection, { limit, cursor: numbered.olderCursor }))).toEqual(
        ids.slice(start + limit, start + 2 * limit),
      );
    if (numbered.newerCursor)
      expect(idsOf(await entryPage(selection, { limit, cursor: numbered.newerCursor }))).toEqual(
        ids.slice(start - limit, start),
      );

    const { bars } = await histogram(selection, counted, zone);
    expect(bars.reduce((sum, { count }) => sum + count, 0)).toBe(rows.length);
    const times = rows.map(({ created_at }) => created_at.toISOString());
    expect(bars.map(({ count }) => count)).toEqual(
      bars.map(({ from, to }) => times.filter((time) => time >= from && time <= to).length),
    );
  });

  for (const facet of facets) {
    const expected = new Map();
    for (const value of rows.flatMap(FACET_VALUES[facet]))
      if (value !== null) expected.set(value, (expected.get(value) ?? 0) + 1);
    const { values, is_exact } = await facetCounts(reader, facet, filter);
    expect(is_exact).toBe(true);
    expect(values.map(({ count }) => count)).toEqual([...expected.values()].sort((a, b) => b - a));
    if (facet !== "actor")
      expect(new Map(values.map(({ value, count }) => [value, count]))).toEqual(expected);
    // A name from an entry that was not selected could be one that the viewer may not see.
    else for (const { name } of values) expect(rows.map((row) => row.user_name)).toContain(name);
  }

  const exported = [];
  await inPoolTransaction(
    reader.pool,
    async (client) => {
      for await (const part of exportParts(client, reader.scope, filter, 3))
        exported.push(
          ...(
            await client.query(
              sql`select id from trailbook_audit.entries where ${part} ${NEWEST_FIRST}`.toQuery(),
            )
          ).rows,
        );
    },
    "isolation level repeatable read",
  );
  expect(exported.map(({ id }) => id)).toEqual(ids);
  return rows.length;
}
