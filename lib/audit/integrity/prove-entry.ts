import type { Entry } from "../entry";
import { QueryError } from "../shared/query-error";
import { sql } from "../shared/sql";
import { leafText, matchesLeaf } from "./leaf";
import { readLog } from "./log-head";
import { SEALED_COLUMNS, toSealed, withLeaves, type Sealed, type SealedRow } from "./sealed-rows";
import type { Queryable } from "../shared/queryable";
import { StoredTree } from "./stored-tree";

type EntryKey = Pick<Entry, "id" | "organization_id">;

export type SealStatus = { state: "unsealed" } | { state: "sealed" | "altered"; index: number };

async function findSigned(
  database: Queryable,
  { id, organization_id }: EntryKey,
): Promise<{ leaf: Sealed; checkpoint: string; size: number } | undefined> {
  const { checkpoint, checkpoint_size: size } = await readLog(database, organization_id);
  const { rows } = await database.query<SealedRow>(
    sql`select ${SEALED_COLUMNS} from trailbook_audit.entries ${withLeaves(organization_id)}
        where organization_id = ${organization_id} and id = ${id} and position < ${size}`.toQuery(),
  );
  return rows[0] && checkpoint ? { leaf: toSealed(rows[0]), checkpoint, size } : undefined;
}

export async function sealStatus(database: Queryable, key: EntryKey): Promise<SealStatus> {
  const leaf = (await findSigned(database, key))?.leaf;
  if (!leaf?.entry) return { state: "unsealed" };
  return {
    state: matchesLeaf(leaf.entry, leaf, leaf.hash) ? "sealed" : "altered",
    index: leaf.index,
  };
}

/** c2sp.org/tlog-proof. The leaf is made from the entry as it is now, so an altered one gets a proof that fails. */
export async function proveEntry(database: Queryable, key: EntryKey): Promise<string> {
  const signed = await findSigned(database, key);
  if (!signed?.leaf.entry)
    throw new QueryError("This entry is not sealed yet. Try again in two seconds.", 404);
  const { leaf, checkpoint, size } = signed;
  const [proof = []] = await new StoredTree(database, key.organization_id).inclusionProofs(
    [leaf.index],
    size,
  );
  return [
    "c2sp.org/tlog-proof@v1",
    `extra ${Buffer.from(leafText(signed.leaf.entry, leaf)).toString("base64")}`,
    `index ${leaf.index}`,
    ...proof.map((hash) => hash.toString("base64")),
    "",
    checkpoint,
  ].join("\n");
}
