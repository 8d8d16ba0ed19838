import { all, any, sql, verbatim, type Sql } from "../../shared/sql";
import { EVERY_TENANT } from "../filter/scope";
import { toTypeKey } from "../filter/text-match";
import type { Expression } from "../search-index/expression";
import { PARTS } from "../search-index/segment";
import { WITH_ENTRIES } from "./choose-parts";
import { entriesDuring } from "./ranges";
import type { Selection } from "./selection";

/** This many entries are matched sooner than every tenant's index is asked. */
export const FEW_ENTRIES = 5000;

/** Whether the segment has the terms that a match needs, though perhaps not in one entry. */
function mayMatch(expression: Expression): Sql {
  switch (expression.kind) {
    case "terms":
      return sql`exists (
        select from unnest(
          ${expression.ranges.map(([after]) => after)}::text[], ${expression.ranges.map(([, before]) => before)}::text[]
        ) ranges (after, before)
        where (
          select terms[width_bucket(after, terms) + 1] < before from trailbook_audit.segment_terms
          where organization_id = segment.organization_id and segment_id = segment.id and last_term > after
          order by last_term limit 1
        )
      )`;
    case "entry":
      return sql`segment.organization_id in (select organization_id from trailbook_audit.entries where id = ${expression.id})`;
    case "types":
      return sql`(
        select ${toTypeKey(sql`convert_from(data, 'utf8')`)} like any (${expression.keys.map((key) => `%"${key}"%`)}::text[])
        from trailbook_audit.segment_parts
        where organization_id = segment.organization_id and segment_id = segment.id and name = ${PARTS.labels("resource_type")}
      )`;
    case "all":
      return all(expression.parts.map(mayMatch));
    case "any":
      return any(expression.parts.map(mayMatch));
    case "not":
      return sql`true`;
  }
}

/**
 * For a search of every tenant for something rare: the tenants that may have a match, from one query on
 * all their indexes and on the entries that those lack. Undefined where that is not worth its time.
 */
export async function narrowTenants(selection: Selection): Promise<string[] | undefined> {
  const { q, resource_id, request_id } = selection.filter;
  if (!selection.organizationIds.includes(EVERY_TENANT) || !(q ?? resource_id ?? request_id))
    return undefined;
  const beyondFew = await selection.select(
    sql`select from ${entriesDuring(selection.wholeOf(EVERY_TENANT))} offset ${FEW_ENTRIES} limit 1`,
  );
  if (beyondFew.length === 0) return undefined;

  const rows = await selection.select<{ id: string }>(
    sql`with recursive ${verbatim(WITH_ENTRIES)}, gaps as (
          select tenant, lag(ends_at, 1, '-infinity') over (partition by tenant order by ends_at) as gap_start, starts_at as gap_end
          from (
            select organization_id, starts_at, ends_at from trailbook_audit.segments
            union all select id, 'infinity', 'infinity' from with_entries
          ) covered (tenant, starts_at, ends_at)
        )
        select organization_id as id from trailbook_audit.segments segment
        where ${mayMatch(selection.expressionOf(EVERY_TENANT))}
        union
        select tenant from gaps, lateral (
          select from trailbook_audit.entries
          where organization_id = tenant and created_at >= gap_start and created_at < gap_end and ${selection.where} limit 1
        ) found where gap_start < gap_end
        union
        -- One that committed late may be missing from the segment of its time.
        select waiting.organization_id from trailbook_audit.unsealed waiting, lateral (
          select from trailbook_audit.entries
          where id = waiting.id and organization_id = waiting.organization_id and ${selection.where} limit 1
        ) found`,
  );
  return rows.map(({ id }) => id);
}
