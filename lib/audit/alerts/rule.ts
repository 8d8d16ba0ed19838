import type { Filter } from "../read/filter/filter";
import type { Scope } from "../read/filter/scope";
import type { Queryable } from "../shared/queryable";
import type { Threshold } from "./threshold";

export const ALERTS_MODULE = "security.alerts";

export interface Rule extends Threshold {
  id: string;
  organizationId: string;
  name: string;
  ownerId: string | null;
  filter: Filter;
  /** Organizations, or "all". */
  watched: string[];
  silencedAt: Date | null;
  silencedUntil: Date | null;
  createdAt: Date;
}

/** What a user's rules may read now, or why they may not run. */
export type FindScope = (userId: string) => Promise<{ scope: Scope } | { fault: string }>;

export const RULE_COLUMNS = `alerts.id, organization_id as "organizationId", name, owner_id as "ownerId",
  filter, watched, threshold, window_minutes as "windowMinutes", counted_by as "countedBy",
  silenced_at as "silencedAt", silenced_until as "silencedUntil", alerts.created_at as "createdAt"`;

/** The active rules that read any of these logs. */
export async function rulesWatching(
  database: Queryable,
  organizationIds: string[],
): Promise<Rule[]> {
  const { rows } = await database.query<Rule>(
    `select ${RULE_COLUMNS} from trailbook.alerts where status = 'active' and watched && $1 order by id`,
    [["all", ...organizationIds]],
  );
  return rows;
}

/** Whether the rule was there, and not silenced, at the time when an entry was written. */
export function wasListening(
  { createdAt, silencedAt, silencedUntil }: Rule,
  time: number,
): boolean {
  const isSilent = silencedAt && time >= +silencedAt && time < Number(silencedUntil ?? Infinity);
  return time >= +createdAt && !isSilent;
}
