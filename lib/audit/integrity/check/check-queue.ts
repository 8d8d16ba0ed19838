import type { PoolClient } from "pg";
import { BACKDATED_BY_MS } from "../append-leaves";
import { Findings } from "../findings";

/** Finds now what the sealer would find, since it may not be running. Returns how many entries wait. */
export async function checkQueue(
  client: PoolClient,
  { organizationId, highWaterMark }: { organizationId: string; highWaterMark?: Date },
  findings: Findings,
): Promise<number> {
  const { rows } = await client.query<{ id: string; is_gone: boolean; total: number }>(
    `select id, created_at is null as is_gone, count(*) over ()::int as total
     from trailbook_audit.unsealed left join lateral (
       select created_at from trailbook_audit.entries where organization_id = $1 and id = unsealed.id offset 0
     ) entries on true
     where organization_id = $1 and (created_at is null or created_at < $2)
       and not exists (select from trailbook_audit.leaves where organization_id = $1 and entry_id = id offset 0)
     limit ${Findings.MAX_NAMED}`,
    [organizationId, highWaterMark && new Date(+highWaterMark - BACKDATED_BY_MS)],
  );
  for (const { id, is_gone } of rows) {
    findings.add(
      is_gone
        ? `Entry ${id} was deleted before it was sealed.`
        : `Entry ${id} was slipped in: it waits to be sealed, and the log has been sealed past its date.`,
    );
  }
  findings.count += (rows[0]?.total ?? 0) - rows.length;
  const waiting = await client.query<{ count: number }>(
    "select count(*)::int from trailbook_audit.unsealed where organization_id = $1",
    [organizationId],
  );
  return waiting.rows[0]?.count ?? 0;
}
