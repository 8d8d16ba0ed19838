import { beforeAll, describe, expect, test } from "vitest";
import { countEntries } from "../results/count-entries";
import { listEntries } from "../results/list-entries";
import { updateIndex } from "../search-index/indexer";
import { parseSearch } from "../search-syntax/parse-search";
import { insertEntries } from "../testing/insert-entries";
import { createTrail } from "../testing/trail";

const UUID = "3f2b8c1e-9d4a-4c6b-8e21-7a5d0c9f1b34";
const ENTRY_ID = "019b1c2d-3e4f-7a01-9c3d-5e6f7a8b9c0d";
const ENTRIES = {
  uuid: { resource_id: UUID },
  child: { parents: [{ resource_type: "contact", resource_id: UUID }] },
  cuid: { resource_id: "cm4xk2j9d0000qz8r5t7v1abc" },
  ulid: { resource_id: "01JFQ8ZK3M5N7P9R" },
  mixed: { resource_id: "cus_NffrFeUf" },
  integer: { resource_type: "Order", resource_id: "42" },
  longer: { resource_type: "Order", resource_id: "421" },
  pair: { resource_type: "OrderLine", resource_id: "42:7" },
  lettered: { resource_type: "stock_levels", resource_id: "acme:SKU-9" },
  spaced: { resource_type: "categories", resource_id: "Garden tools" },
  key: { resource_type: "api_key", resource_name: "Deploys" },
  settings: { resource_type: "settings.shop.hours" },
  umlaut: { resource_type: "Überweisung" },
  actor: { user_id: "usr_81" },
  impersonator: { impersonator_id: "usr_81" },
  request: { request_id: "req-5e1f" },
  entry: { id: ENTRY_ID },
  later: { id: ENTRY_ID.replace(/d$/, "e") },
  earlier: { id: ENTRY_ID.replace(/d$/, "c") },
};

const { owner, readerOf } = await createTrail();
// The label is in a column that is not searched.
const rows = Object.entries(ENTRIES).map(([user_role, row]) => ({ user_role, ...row }));
await insertEntries(owner, "acme", rows);
await insertEntries(owner, "globex", rows);

async function expectFound(line: string, expected: string) {
  const { filter } = parseSearch(line);
  const { entries } = await listEntries(readerOf("acme"), filter);
  const labels = expected.split(" ").filter(Boolean).sort();
  expect(entries.map(({ user_role }) => user_role).sort()).toEqual(labels);
  expect(await countEntries(readerOf("acme"), filter)).toEqual({
    count: labels.length,
    isExact: true,
  });
}

describe.each(["the entries", "the index"])("read from %s", (source) => {
  beforeAll(async () => {
    if (source !== "the index") return;
    await owner.query("insert into trailbook_audit.logs (organization_id) values ('acme')");
    await updateIndex(owner, { smallSize: 1 });
    const { rows: segments } = await owner.query("select size from trailbook_audit.segments");
    expect(segments).toEqual([{ size: rows.length }]);
  });

  test.each([
    [UUID, "uuid child"],
    [`  ${UUID.toUpperCase()}\t`, "uuid child"],
    [`" ${UUID} "`, "uuid child"],
    [`{${UUID}},`, "uuid child"],
    [UUID.replaceAll("-", ""), "uuid child"],
    ["CM4XK2J9D0000QZ8R5T7V1ABC", "cuid"],
    ["01jfq8zk3m5n7p9r", "ulid"],
    ["cus_NffrFeUf", "mixed"],
    ["42", "integer"],
    ["#42", "integer"],
    ["4", ""],
    ["42:7", "pair"],
    ["acme:SKU-9", "lettered"],
    ["ACME:sku-9", "lettered"],
    ["Garden tools", "spaced"],
    ["USR_81", "actor impersonator"],
    ["req-5e1f", "request"],
    [ENTRY_ID.toUpperCase(), "entry"],
  ])("a whole id is found: %s", expectFound);

  test.each([
    ["OrderLine", "pair"],
    ["order line", "pair"],
    ['"Order line"', "pair"],
    ["order_line", "pair"],
    ["order", "integer longer"],
    ["ord", ""],
    ["api_key", "key"],
    ["API key", "key"],
    ["apikey", "key"],
    ["StockLevel", "lettered"],
    ["category", "spaced"],
    ["shop hours settings", "settings"],
    ["überweisung", "umlaut"],
  ])("a type is found however it is spelled: %s", expectFound);

  test.each([
    ["order 42", "integer"],
    ["order line 42:7", "pair"],
    ["deploys api key", "key"],
    ["order -42", "longer"],
    ["stock level -acme:SKU-9", ""],
    [`${ENTRY_ID} order`, ""],
  ])("names and words narrow each other: %s", expectFound);
});

test.each(["craeted:7d", "user:42", "id:42", "colour:red"])(
  "%s is a mistake, not an id",
  (line) => {
    expect(parseSearch(line).mistake?.message).toMatch(/no qualifier/);
  },
);
