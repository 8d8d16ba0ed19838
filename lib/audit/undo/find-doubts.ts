// What the trail cannot vouch for since an entry was made. An undo refuses that.

import type { Entry } from "../entry";
import { openRecord } from "../read/past-state/open-record";
import { disagree, Replay } from "../read/past-state/replay";
import { namesIn, type Span } from "../read/past-state/table-history";
import { ofRow, replayToday } from "../read/past-state/work-out";
import { isAttachedModule } from "../shared/attached-module";
import type { Queryable } from "../shared/queryable";

export interface Doubts {
  /** Why nothing of the entry can be undone. */
  refusal?: string;
  /** Why a column or list cannot be, by its name today. */
  obstacles: Map<string, string>;
  /** The names that a migration has concerned since. */
  migrated: string[];
}

const GAP = "Capture was interrupted after this change, so the trail cannot tell what has happened";

export async function findDoubts(trail: Queryable, entry: Entry): Promise<Doubts> {
  const { organization_id: organizationId, resource_type: type, resource_id: id } = entry;
  const { history, tenures, follow } = await openRecord(
    trail,
    { organizationIds: [organizationId] },
    {
      organizationId,
      type,
      id,
      source: isAttachedModule(entry.module) ? "application" : "trailbook",
    },
  );
  const isSince = ({ to }: Span): boolean => to >= Date.parse(entry.created_at);
  const obstacles = new Map<string, string>();
  const doubts = { obstacles, migrated: history.migrations.filter(isSince).flatMap(namesIn) };
  const tenure = tenures.find(({ rows }) => rows.some((row) => row.id === entry.id));
  // A deletion holds the whole row, so restoring it depends on nothing that came later.
  if (entry.operation === "delete" || !tenure) return doubts;

  const { line, steps, today } = await follow(tenure);
  if (line.at(-1)?.key !== id || line.at(-1)?.takenBy)
    return {
      ...doubts,
      refusal:
        "This record has been deleted or given another key since, and its key is now another record's.",
    };
  if (history.gaps.some(isSince)) return { ...doubts, refusal: `${GAP} to the record since.` };
  for (const [list, gaps] of history.listGaps)
    if (gaps.some(isSince)) obstacles.set(list, `${GAP} to the list since.`);

  const since = steps.slice(steps.findIndex((step) => step.entry?.id === entry.id));
  const recorded = new Replay("forward").run(ofRow(since), history.migrations.filter(isSince));
  for (const [name, cell] of replayToday(today).cells) {
    const expected = recorded.cells.get(name);
    if (expected && disagree(expected, cell))
      obstacles.set(name, "It has been changed in a way that the trail did not record.");
  }
  return doubts;
}
