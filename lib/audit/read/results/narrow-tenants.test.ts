import { expect, test } from "vitest";
import { runtime } from "../../../db/runtime";
import { createTestDatabase } from "../../../db/testing/test-database";
import { whereClause } from "../filter/where";
import { sql } from "../../shared/sql";
import { updateIndex } from "../search-index/indexer";
import { insertEntries } from "../testing/insert-entries";
import { parseList } from "../testing/trail";
import { FEW_ORGANIZATIONS } from "./choose-parts";
import { countSelection } from "./count-entries";
import { entryPage } from "./list-entries";
import { FEW_ENTRIES } from "./narrow-tenants";
import { withSelection } from "./open-selection";

const { owner } = await createTestDatabase();
const reader = { pool: runtime().pool, scope: { organizationIds: ["own"], hasEveryTenant: true } };
const add = (tenant, resource_name, day, more = {}) =>
  insertEntries(owner, tenant, [{ resource_name, created_at: `2020-01-${day}Z`, ...more }]);

await insertEntries(
  owner,
  "large",
  Array(FEW_ENTRIES).fill({ created_at: "2020-01-10Z", resource_name: "Filler" }),
);
for (let tenant = 0; tenant <= FEW_ORGANIZATIONS; tenant++) await add(`t${tenant}`, "Paper", 11);
const [crossing] = await add("t1", "Zebra crossing", 12, { resource_id: "z1", request_id: "r1" });
await add("t2", "Zebra", 12, { action: "created", resource_type: "order_line" });
await add("purged", "Zebra", 12);
await owner.query(
  "insert into trailbook_audit.logs (organization_id) select distinct organization_id from trailbook_audit.entries",
);
await updateIndex(owner, { smallSize: 1 });

// Each of these is an entry that no segment has.
await owner.query("delete from trailbook_audit.segments where organization_id = 'purged'");
await add("t3", "Zebra", 13, { created_at: new Date() });
await add("new", "Zebra", 13);
await owner.query("alter table trailbook_audit.entries disable trigger trailbook_backdated");
// The sealer's queue tells an entry's time by its id.
const [late] = await add("t4", "Zebra", "09", { id: "016f8798-9800-7001-8000-000000000000" });
await owner.query("insert into trailbook_audit.unsealed values ($1, 't4')", [late.id]);

test.each([
  ["q=zeb", ["new", "purged", "t1", "t2", "t3", "t4"]],
  ["q=zebra crossing", ["t1"]],
  ["q=crossing&q=filler&not_q=filler", ["large", "t1"]],
  ["q=zebra&action=created", ["t2"]],
  ["resource_id=z1", ["t1"]],
  ["request_id=r1", ["t1"]],
  ["q=Z1", ["t1"]],
  ["q=OrderLine", ["t2"]],
  [`q=${crossing.id}`, ["t1"]],
  ["q=nothing", []],
  ["q=paper", undefined],
])("%s reads the tenants %j, and finds what reading all would", async (query, tenants) => {
  const filter = parseList(`organization_id=all&${query}`);
  const { rows } = await owner.query(
    sql`select id from trailbook_audit.entries where ${whereClause(reader.scope, filter)}
        order by created_at desc, id desc`.toQuery(),
  );
  await withSelection(reader, filter, async (selection) => {
    if (tenants) expect(selection.organizationIds.toSorted()).toEqual(tenants);
    const { entries } = await entryPage(selection, {});
    expect(entries.map(({ id }) => id)).toEqual(rows.map(({ id }) => id));
    expect((await countSelection(selection)).count).toBe(rows.length);
  });
});
