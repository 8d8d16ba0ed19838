import type { Queryable } from "../../shared/queryable";
import { sql } from "../../shared/sql";
import { unlessApplicationIsAway } from "../../shared/store-link";
import type { Alias } from "../filter/where";
import { KeyHistory } from "./key-history";
import type { RecordKey } from "./open-record";
import { readRecordTable } from "./read-application";
import { readTableHistory } from "./table-history";

/** Where else a record's history is filed: under its other keys, and under its table's other types. */
export async function findAliases(
  trail: Queryable,
  { organizationId, type, id, source }: RecordKey,
): Promise<Alias[]> {
  const table = await unlessApplicationIsAway(
    trail,
    readRecordTable(trail, type, source),
    undefined,
  );
  if (!table) return [];
  const types = [table.type, ...table.formerTypes];
  const aliases: Alias[] = types.length > 1 ? [{ organizationId, types, id }] : [];
  const { keyNames } = await readTableHistory(trail, table, organizationId);
  const keys = new KeyHistory(trail, {
    organizationId,
    types,
    keyNames,
    // Only creations and changes of key say where one row's history ends.
    only: sql`(operation = 'insert' or operation = 'update' and parents -> -1 ->> 'resource_type' = resource_type)`,
  });
  for (const tenure of await keys.tenuresOf(id)) {
    for (const { key, rows, arrival, departure, takenBy } of await keys.follow(tenure)) {
      if (key === id) continue;
      const creation = rows[0]?.operation === "insert" ? rows[0] : undefined;
      aliases.push({
        organizationId,
        types,
        id: key,
        first: arrival ?? creation,
        before: departure ?? takenBy,
      });
    }
  }
  return aliases;
}
