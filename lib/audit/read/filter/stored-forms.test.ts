import { describe, expect, test } from "vitest";
import { updateIndex } from "../search-index/indexer";
import { countEntries } from "../results/count-entries";
import { insertEntries } from "../testing/insert-entries";
import { createTrail, parseList } from "../testing/trail";

const { owner, readerOf, list } = await createTrail();
const ENTRIES = {
  create: { action: "create" },
  Delete: { action: "Delete" },
  removed: { action: "removed" },
  deleted: { action: "deleted" },
  plain: { ip: "192.0.2.1" },
  mapped: { ip: "::ffff:192.0.2.1" },
  padded: { resource_id: "plain  ", action: "padded" },
  six: { ip: "2001:db8::1" },
};
const rows = Object.entries(ENTRIES).map(([resource_id, row]) => ({ resource_id, ...row }));
await insertEntries(owner, "indexed", rows);
await owner.query("insert into trailbook_audit.logs (organization_id) values ('indexed')");
await updateIndex(owner, { smallSize: 1 });
await insertEntries(owner, "unindexed", rows);

describe.each(["indexed", "unindexed"])("among %s entries", (organizationId) => {
  test.each([
    ["action=create", "create"],
    ["action=delete", "Delete removed deleted"],
    ["action=deleted", "Delete removed deleted"],
    ["not_action=removed&not_action=update&not_action=padded", "create"],
    ["ip=::ffff:192.0.2.1", "plain mapped"],
    ["ip=192.0.2.1", "plain mapped"],
    ["ip=2001:DB8:0::1", "six"],
    ["action=updated&not_ip=192.0.2.1", "six"],
  ])("%s selects [%s]", async (query, expected) => {
    const { entries } = await list(query, organizationId);
    const { count } = await countEntries(readerOf(organizationId), parseList(query));
    expect(entries.map(({ resource_id }) => resource_id).reverse()).toEqual(expected.split(" "));
    expect(count).toBe(entries.length);
  });

  test("an id that ends in spaces is not taken for the one without", async () => {
    const { entries } = await list("resource_id=plain%20%20", organizationId);
    expect(entries.map(({ action }) => action)).toEqual(["padded"]);
  });
});
