import { z } from "zod";
import type { Entry, EntryRow } from "../../entry";
import { select, type Reader } from "../filter/reader";
import { sql } from "../../shared/sql";
import { showEntry } from "../filter/tenant-view";
import { whereClause } from "../filter/where";

/** Undefined alike for an entry that does not exist and for one that is out of scope. */
export async function getEntry(reader: Reader, id: string): Promise<Entry | undefined> {
  if (!z.guid().safeParse(id).success) return undefined;
  const [row] = await select<EntryRow>(
    reader,
    sql`select * from trailbook_audit.entries
        where ${whereClause(reader.scope, { organization_id: ["all"] })} and id = ${id}`,
  );
  return row && showEntry(reader.scope, row);
}
