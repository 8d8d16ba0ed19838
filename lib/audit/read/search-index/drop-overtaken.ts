import type { Queryable } from "../../shared/queryable";
import { instant, SEGMENT_COLUMNS, type Segment } from "./segment";
import { SHARED } from "./shared-segments";

/**
 * An entry that commits late belongs to a time that a segment may have covered already. This drops
 * those, given the times of each organization's new entries. Call it with their logs locked, which
 * keeps a segment from being committed meanwhile.
 */
export async function dropOvertakenSegments(
  client: Queryable,
  times: Map<string, number[]>,
): Promise<void> {
  const all = [...times.values()].flat();
  if (all.length === 0) return;
  const { rows } = await client.query<Segment>(
    `select ${SEGMENT_COLUMNS} from trailbook_audit.segments
     where organization_id = any($1) and ends_at > $2 order by id`,
    [[...times.keys(), SHARED], instant(Math.min(...all))],
  );
  const overtaken = rows.filter(({ organizationId, from, until }) =>
    (organizationId === SHARED ? all : times.get(organizationId))?.some(
      (time) => time >= from && time < until,
    ),
  );
  for (const { organizationId, id } of overtaken) {
    await client.query(
      "delete from trailbook_audit.segments where organization_id = $1 and id = $2",
      [organizationId, id],
    );
  }
}
