// A purge or an erasure between two slices marks leaves that the walk has passed, so its tally comes out
// short. Marks never change once they are made, and counting them again from the start is therefore exact.

import type { Slice } from "./slice";
import type { MarkedLeaf } from "./tallies";

/** Adds the next leaves to the open tallies. Says whether it reached the log's end. */
export async function recountReceipts(slice: Slice): Promise<boolean> {
  const { client, organizationId, limit, state, tallies } = slice;
  const { rows } = await client.query<MarkedLeaf & { last: string }>(
    `select position::text as last, position::float8 as index, hash, erased, purged_by as "purgedBy"
     from trailbook_audit.leaves where organization_id = $1 and ($2::bigint is null or position > $2)
     order by position limit $3`,
    [organizationId, state.after[0], limit],
  );
  for (const leaf of rows) tallies.add(leaf, { isRecount: true });
  const last = rows[limit - 1]?.last;
  state.after = last ? [last] : [];
  return !last;
}
