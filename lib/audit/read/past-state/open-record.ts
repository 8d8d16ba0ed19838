// Gathers what is on record about one key, from the application's database and from the trail.

import { fieldPath } from "../../describe/changes";
import type { Change } from "../../entry";
import type { Queryable } from "../../shared/queryable";
import { scopeCondition, type Scope } from "../filter/scope";
import { findSources, type Source } from "../filter/source";
import { isHiddenList, showEntry } from "../filter/tenant-view";
import { sourceCondition } from "../filter/where";
import { KeyHistory, type HistoryRow, type Tenure } from "./key-history";
import {
  readCurrentRow,
  readRecordTable,
  type CurrentRow,
  type RecordTable,
} from "./read-application";
import type { Step } from "./replay";
import { NO_HISTORY, readTableHistory, type TableHistory } from "./table-history";

export interface RecordKey {
  organizationId: string;
  type: string;
  id: string;
  source?: Source;
}

/** One row, under all the keys that it has had. */
export interface Row {
  line: Tenure[];
  /** Oldest first. */
  steps: Step[];
  today: CurrentRow;
}

export interface OpenRecord {
  table?: RecordTable;
  history: TableHistory;
  tenures: Tenure[];
  follow(tenure: Tenure): Promise<Row>;
}

export async function openRecord(
  trail: Queryable,
  scope: Scope,
  { organizationId, type, id, source: given }: RecordKey,
): Promise<OpenRecord> {
  const sources = await findSources(trail, {
    organizationIds: [organizationId],
    types: [type],
    ids: [id],
  });
  const source = given ?? sources.byType.get(type);
  const table = await readRecordTable(trail, type, source);
  const isChangeShown = ({ field }: Change): boolean =>
    !isHiddenList(scope, table?.type ?? type, field);
  const isShown = (row: HistoryRow): boolean =>
    row.operation !== "link" || row.changes?.some(isChangeShown);
  async function readRow(key: string): Promise<CurrentRow> {
    const row = await readCurrentRow(trail, table, { organizationId, id: key });
    return Array.isArray(row) ? row.filter(isChangeShown) : row;
  }

  // The row is read before its entries. Rolling back a change that it does not have yet does no harm,
  // whereas one whose entry was missed would pass for the past.
  const today = await readRow(id);
  const history = table ? await readTableHistory(trail, table, organizationId) : NO_HISTORY;
  const newKeys = (): KeyHistory =>
    new KeyHistory(trail, {
      organizationId,
      types: [table?.type ?? type, ...(table?.formerTypes ?? [])],
      keyNames: history.keyNames,
      only: sourceCondition(source, sources),
      isVisible: scopeCondition(scope, [organizationId]),
      isShown,
    });
  const keys = newKeys();
  const tenures = await keys.tenuresOf(id);

  function toStep(row: HistoryRow): Step {
    const entry = showEntry(scope, row);
    // A key is in the entry's id, and is no field of the state.
    const isField = ({ field }: Change): boolean =>
      !history.keyNames.includes(fieldPath(field)[0] ?? "");
    const changes =
      keys.formerKey(row) === undefined ? entry.changes : entry.changes.filter(isField);
    return { at: +row.created_at, operation: row.operation, changes, entry };
  }

  async function follow(start: Tenure): Promise<Row> {
    const line = await keys.follow(start);
    keys.demandWithinLimits();
    const last = line.at(-1) ?? start;
    const steps = line.flatMap(({ rows }) => rows.map(toStep));
    if (last.departure) return { line, steps, today: "hidden" };
    if (last.takenBy) return { line, steps, today: null };
    if (last.key === id) return { line, steps, today };
    const row = await readRow(last.key);
    // This row was read after its entries, so it serves only if there have been no more.
    const latest = (await newKeys().tenuresOf(last.key)).at(-1)?.rows.at(-1);
    return { line, steps, today: latest?.id === last.rows.at(-1)?.id ? row : "hidden" };
  }

  return { table, history, tenures, follow };
}
