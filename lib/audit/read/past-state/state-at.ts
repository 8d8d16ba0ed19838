import type { z } from "zod";
import { fieldPath } from "../../describe/changes";
import { QueryError } from "../../shared/query-error";
import type { Reader } from "../filter/reader";
import { oneOrganization, type Scope } from "../filter/scope";
import { timeRange } from "../filter/time-range";
import type { Tenure } from "./key-history";
import { openRecord, type OpenRecord, type Row } from "./open-record";
import { sideOf } from "./record-state";
import type { PastState, stateSchema } from "./state-schema";
import { readPurgedUntil } from "./table-events";
import { toFields } from "./to-fields";
import { isList, replayToday, workOut, type Doubt, type Finding, type Question } from "./work-out";

interface Context {
  record: OpenRecord;
  /** The trail has nothing, or not everything, from before this time. */
  purgedUntil: number;
  /** Whether the viewer may read the entries about the table, and so learn the names of its columns. */
  mayReadTable: boolean;
}

/** A state is built from all of a record's changes, so the viewer must be allowed to read them all. */
function demandWholeHistory(scope: Scope, organizationId: string, tenures: Tenure[]): void {
  const rows = tenures.flatMap((tenure) => tenure.rows.concat(tenure.departure ?? []));
  const isNarrowed = scope.slices && organizationId === scope.organizationIds[0];
  if (isNarrowed && (rows.length === 0 || !rows.every((row) => row.is_visible)))
    throw new QueryError("This needs access to the record's whole history. Ask an admin.", 403);
}

function toAnswer(context: Context, row: Row, question: Question, finding: Finding): PastState {
  const { record, mayReadTable } = context;
  const { exists, columns, lists } = finding;
  for (const name of record.table?.ignored ?? []) columns.delete(name);
  const unknown = exists ? [...columns.values(), ...lists.values()] : [];
  const doubts = [...finding.doubts, ...unknown.filter((found) => typeof found === "string")];
  if (!mayReadTable) {
    const changes = [row.today, ...row.steps.map((step) => step.changes)].flat();
    const seen = new Set(
      changes.map((each) => each && each !== "hidden" && fieldPath(each.field)[0]),
    );
    for (const [name, found] of columns)
      if (typeof found === "string" && !seen.has(name)) columns.delete(name);
  }
  const { state, fields } = exists ? toFields(finding, question) : { state: null, fields: [] };
  return {
    exists,
    resource_id: question.earlier.at(-1)?.entry?.resource_id ?? row.line[0]?.key ?? "",
    latest_id: row.line.at(-1)?.key ?? "",
    state,
    unknown_fields: fields.filter(({ is_known }) => !is_known).map(({ field }) => field),
    fields,
    is_certain: doubts.length === 0,
    uncertain_because: [...new Set(doubts)],
  };
}

/** The row just after its first `count` steps, at `time`. */
function pastOf(context: Context, row: Row, time: number, count: number): PastState {
  const { history } = context.record;
  const { line, steps, today } = row;
  const [earlier, later] = [steps.slice(0, count), steps.slice(count)];
  const vacatedBy = line[0]?.vacatedBy;
  const takenBy = line.at(-1)?.takenBy;
  const isAtStep = earlier.at(-1)?.at === time;
  // Once another row has left the key, and until another takes it, the key has no row but this one.
  if (vacatedBy && +vacatedBy.created_at <= time)
    earlier.unshift({ at: +vacatedBy.created_at, operation: "delete", changes: [] });
  if (takenBy && +takenBy.created_at > time)
    later.push({ at: +takenBy.created_at, operation: "insert", changes: [] });
  const question = { time, earlier, later, isAtStep, today, history };
  const finding = workOut(question);

  const startsLater = later[0]?.operation === "insert";
  const isReached = earlier.length > 0 || (startsLater && time >= history.auditedFrom);
  const doubts: Doubt[] =
    isReached && (isAtStep || time >= context.purgedUntil) ? [] : ["before_trail"];
  return toAnswer(context, row, question, { ...finding, doubts: [...doubts, ...finding.doubts] });
}

function stateOnDate(context: Context, row: Row, time: number): PastState {
  return pastOf(context, row, time, row.steps.findLastIndex(({ at }) => at <= time) + 1);
}

/** Today's row needs no working out, if it can be read. */
function presentOf(context: Context, row: Row, time: number): PastState {
  const { today, steps } = row;
  const { table, history } = context.record;
  const isUnheardOf = !table && steps.length === 0;
  if (today === "hidden" && !isUnheardOf) return stateOnDate(context, row, time);
  const lists = Array.isArray(today) ? today.filter(isList) : [];
  return toAnswer(
    context,
    row,
    { time: Infinity, earlier: steps, later: [], isAtStep: false, today, history },
    {
      exists: Array.isArray(today),
      columns: replayToday(today).cells,
      lists: new Map(lists.map((change) => [change.field, sideOf(change, "new")])),
      doubts: [],
    },
  );
}

/**
 * The row that had the key at that time. If certainly none had, the row that last left the key stands in,
 * or else the one that next takes it, so that any of a row's keys finds it.
 */
async function stateOfKey(
  context: Context,
  time: number,
  stateOf: (context: Context, row: Row, time: number) => PastState,
): Promise<PastState> {
  const { tenures, follow } = context.record;
  const index = tenures.findLastIndex(
    ({ arrival, vacatedBy }) => +((arrival ?? vacatedBy)?.created_at ?? -Infinity) <= time,
  );
  const own = stateOf(context, await follow(tenures[index] as Tenure), time);
  if (own.exists || !own.is_certain) return own;
  const left = tenures.slice(0, index).findLast(({ departure }) => departure);
  const coming = tenures.slice(index + 1).find(({ arrival }) => arrival);
  for (const tenure of [left, coming]) {
    const other = tenure && stateOf(context, await follow(tenure), time);
    if (other?.exists) return other;
  }
  return own;
}

async function stateAfterEntry(context: Context, entryId: string): Promise<PastState> {
  const { tenures, follow } = context.record;
  const own = tenures.filter(({ rows }) => rows.some(({ id }) => id === entryId));
  for (const tenure of own.length > 0 ? own : tenures) {
    const row = await follow(tenure);
    const index = row.steps.findIndex(({ entry }) => entry?.id === entryId);
    const step = row.steps[index];
    if (step) return pastOf(context, row, step.at, index + 1);
  }
  throw new QueryError('"entry" is not one of this record\'s changes.', 404);
}

/** A record as it stood at an instant. What cannot be known of it is marked, and never guessed. */
export async function stateAt(
  { pool, scope }: Reader,
  query: z.output<typeof stateSchema>,
): Promise<PastState> {
  if (query.at && query.entry) throw new QueryError('Give "at" or "entry", not both.');
  const organizationId = oneOrganization(
    scope,
    query.organization_id ? [query.organization_id] : undefined,
  );
  const record = await openRecord(pool, scope, {
    organizationId,
    type: query.resource_type,
    id: query.resource_id,
    source: query.source,
  });
  demandWholeHistory(scope, organizationId, record.tenures);
  const context = {
    record,
    purgedUntil: await readPurgedUntil(pool, organizationId),
    mayReadTable:
      scope.hasEveryTenant === true || (!scope.slices && record.table?.log === organizationId),
  };
  if (query.entry) return stateAfterEntry(context, query.entry.toLowerCase());

  const now = record.table ? Date.parse(record.table.readAt) : Date.now();
  const { last: at } = timeRange({ to: query.at, tz: query.tz });
  if (at && +at < now) return stateOfKey(context, +at, stateOnDate);
  return stateOfKey(context, now, presentOf);
}
