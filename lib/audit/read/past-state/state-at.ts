import { z } from "zod";
import { actorName } from "../../describe/summary";
import type { Change, Entry, EntryRow } from "../../entry";
import { inPoolTransaction } from "../../shared/in-transaction";
import { filterSchema } from "../filter/filter";
import { parameterText, recordId } from "../filter/parameters";
import { QueryError } from "../../shared/query-error";
import type { Reader } from "../filter/reader";
import { oneOrganization, scopeCondition } from "../filter/scope";
import { all, sql } from "../../shared/sql";
import { timeBound, timeRange } from "../filter/time-range";
import { isHiddenList, showEntry } from "../filter/tenant-view";
import { RecordState } from "./record-state";
import { findSources, type Source } from "../filter/source";
import { sourceCondition } from "../filter/where";

const MAX_HISTORY = 50_000;

export const stateSchema = z.object({
  resource_type: parameterText,
  resource_id: recordId,
  at: timeBound.optional().describe("A date stands for its end. Default: now."),
  entry: z
    .guid("must be the id of an entry")
    .optional()
    .describe("Instead of `at`: just after this entry"),
  organization_id: parameterText.optional(),
  source: filterSchema.shape.source,
  tz: filterSchema.shape.tz,
});

export const pastStateSchema = z.object({
  exists: z.boolean(),
  state: z.json().describe("The known fields; null if the record did not exist"),
  unknown_fields: z.array(z.string()).describe("Fields whose values the trail does not keep"),
  fields: z.array(
    z.object({
      field: z.string(),
      value: z.json(),
      label: z.string().optional(),
      is_known: z.boolean(),
      set_by: z
        .object({ entry_id: z.string(), actor: z.string(), created_at: z.iso.datetime() })
        .nullable(),
    }),
  ),
  is_certain: z
    .boolean()
    .describe(
      "False for an instant before the record's oldest entry, unless that is its creation, and where row-level security hides the row",
    ),
});

export type PastState = z.infer<typeof pastStateSchema>;

interface RecordKey {
  organizationId: string;
  type: string;
  id: string;
  source?: Source;
}

type HistoryRow = Partial<EntryRow> & {
  now: Change[] | "hidden" | null;
  is_visible: boolean | null;
};

/** The record now, and its own changes, newest first. */
async function readHistory(
  reader: Reader,
  { organizationId, type, id, source: given }: RecordKey,
): Promise<{ now?: RecordState | "hidden"; history: Entry[] }> {
  const sources = await findSources(reader.pool, {
    organizationIds: [organizationId],
    types: [type],
    ids: [id],
  });
  const source = given ?? sources.byType.get(type);
  const query = sql`select history.*, case when coalesce(position, 1) = 1 then now end as now
    from trailbook_audit.current_record(${organizationId}, ${type}, ${id}, ${source ?? null}) now
    left join (
      select *, ${scopeCondition(reader.scope, [organizationId])} as is_visible,
        row_number() over (order by created_at desc, id desc) as position
      from trailbook_audit.entries
      where organization_id = ${organizationId} and resource_id = ${id}
        and lower(resource_type) = lower(${type} collate "C") and operation is not null
        and ${all([sourceCondition(source, sources)])}
      order by created_at desc, id desc limit ${MAX_HISTORY + 1}
    ) history on true
    order by position`;
  // Even within one statement, `current_record` would otherwise see later commits than the history does.
  const { rows: found } = await inPoolTransaction(
    reader.pool,
    (client) => client.query<HistoryRow>(query.toQuery()),
    "isolation level repeatable read read only",
  );
  const isShown = ({ field }: Change): boolean => !isHiddenList(reader.scope, type, field);
  const rows = found.filter((row) => row.operation !== "link" || row.changes?.some(isShown));
  const history = rows
    .filter((row) => row.id)
    .map((row) => showEntry(reader.scope, row as EntryRow));
  // A state is built from all of a record's changes, so the viewer must be allowed to read them
  // all.
  const isNarrowed = reader.scope.slices && organizationId === reader.scope.organizationIds[0];
  if (isNarrowed && (rows.length === 0 || !rows.every((row) => row.is_visible))) {
    throw new QueryError("This needs access to the record's whole history. Ask an admin.", 403);
  }
  if (history.length > MAX_HISTORY)
    throw new QueryError(
      `This record has more than ${MAX_HISTORY} changes, too many to roll back.`,
    );
  const now = found[0]?.now ?? undefined;
  return { now: Array.isArray(now) ? RecordState.of(now.filter(isShown)) : now, history };
}

function rollBack(now: RecordState | undefined, later: Entry[]): RecordState | undefined {
  const state = now ?? new RecordState();
  let exists = now !== undefined;
  for (const { operation, changes } of later) {
    if (operation === "insert" || operation === "delete") {
      state.keepOnlyLists();
      exists = operation === "delete";
    }
    if (operation !== "insert") state.rollBack(changes);
  }
  return exists ? state : undefined;
}

/** For a row that cannot be read: only what its entries say. */
function rollForward(earlier: Entry[]): RecordState | undefined {
  let state: RecordState | undefined;
  for (const { operation, changes } of earlier.toReversed()) {
    const before = operation === "insert" ? undefined : state;
    state = operation === "delete" ? undefined : (before ?? new RecordState()).apply(changes);
  }
  return state;
}

function lastToSet(field: string, earlier: Entry[]): PastState["fields"][number]["set_by"] {
  const touches = (change: Change): boolean =>
    `${field}.`.startsWith(`${change.field}.`) || change.field.startsWith(`${field}.`);
  const entry = earlier.find(
    ({ changes, operation }) => operation === "insert" || changes.some(touches),
  );
  return entry
    ? { entry_id: entry.id, actor: actorName(entry), created_at: entry.created_at }
    : null;
}

/** A record as it stood at an instant, rolled back from today's row or from its deletion. */
export async function stateAt(
  reader: Reader,
  query: z.output<typeof stateSchema>,
): Promise<PastState> {
  if (query.at && query.entry) throw new QueryError('Give "at" or "entry", not both.');
  const organizationId = oneOrganization(
    reader.scope,
    query.organization_id ? [query.organization_id] : undefined,
  );
  const { now, history } = await readHistory(reader, {
    organizationId,
    type: query.resource_type,
    id: query.resource_id,
    source: query.source,
  });

  const { last: at } = timeRange({ to: query.at, tz: query.tz });
  const found = history.findIndex((entry) =>
    query.entry ? entry.id === query.entry : !at || new Date(entry.created_at) <= at,
  );
  if (found < 0 && query.entry)
    throw new QueryError('"entry" is not one of this record\'s changes.', 404);
  const split = found < 0 ? history.length : found;
  const earlier = history.slice(split);
  const state = now === "hidden" ? rollForward(earlier) : rollBack(now, history.slice(0, split));

  const fields = (state?.leaves() ?? []).map(([field, { value, label, isUnknown }]) => ({
    field,
    value: isUnknown ? null : value,
    label,
    is_known: !isUnknown,
    set_by: lastToSet(field, earlier),
  }));
  return {
    exists: state !== undefined,
    state: state?.toJSON() ?? null,
    unknown_fields: fields.filter(({ is_known }) => !is_known).map(({ field }) => field),
    fields,
    is_certain:
      now !== "hidden" && (!at || earlier.length > 0 || history.at(-1)?.operation === "insert"),
  };
}
