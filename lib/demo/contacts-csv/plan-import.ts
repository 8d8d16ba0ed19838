import { setImmediate as letOthersRun } from "node:timers/promises";
import { z } from "zod";
import type { Transaction } from "../../db/client";
import { fieldOf, labelOf, VALUE_COLUMNS, type ValueColumn } from "./columns";
import { createMatcher, keysOf } from "./match-rows";
import { readCell, withoutGuard, type CellContext } from "./read-cell";
import { findDecimalMark } from "./read-number";
import { tidy, type Table, type TableRow } from "./read-table";
import type { RowProblem } from "./report";
import {
  findContacts,
  loadNames,
  toCell,
  type ContactValues,
  type Names,
  type StoredContact,
} from "./stored-contacts";

const ROWS_BETWEEN_PAUSES = 2000;

// These always have a value, so an empty cell cannot mean "clear it".
const NEVER_EMPTY: ValueColumn[] = ["status", "subscribed"];

export const DEFAULT_VALUES: ContactValues = Object.fromEntries(
  VALUE_COLUMNS.map((column) => [
    column,
    fieldOf(column).initial === "" ? null : fieldOf(column).initial,
  ]),
);

export interface Write {
  row: number;
  /** Undefined for a new contact. */
  contact?: StoredContact;
  /** Only what differs from the contact, or from the defaults. */
  values: ContactValues;
}

export interface Plan {
  writes: Write[];
  unchanged: number;
  unknownIds: number;
  problems: RowProblem[];
  names: Names;
}

function compare(
  { row, cells }: TableRow,
  contact: StoredContact | undefined,
  context: CellContext,
): { values: ContactValues; problems: RowProblem[] } {
  const values: ContactValues = {};
  const problems: RowProblem[] = [];
  for (const column of VALUE_COLUMNS) {
    const cell = cells[column] ?? (!contact && fieldOf(column).required ? "" : undefined);
    if (cell === undefined || (!cell && NEVER_EMPTY.includes(column))) continue;
    const current = toCell(column, (contact ?? DEFAULT_VALUES)[column], context.names);
    // A cell left as exported is no change, even if the form would refuse or reword it.
    if (contact && [cell, withoutGuard(cell)].includes(tidy(current))) continue;
    const reading = readCell(column, cell, context);
    if ("cause" in reading)
      problems.push({ row, column: labelOf(column), value: cell, ...reading });
    else if (toCell(column, reading.value, context.names) !== current)
      values[column] = reading.value;
  }
  return { values, problems };
}

/** Works out what importing the table would do, and writes nothing. */
export async function planImport(
  client: Transaction,
  table: Table,
  options: { organizationId: string; lock?: boolean },
): Promise<Plan> {
  const keys = table.rows.map(keysOf);
  const stored = await findContacts(client, {
    ...options,
    ids: keys.map(({ id }) => id).filter((id) => z.regexes.guid.test(id)),
    emails: keys.map(({ email }) => email).filter(Boolean),
  });
  const names = await loadNames(client);
  const decimalMark = findDecimalMark(
    table.rows.map(({ cells }) => withoutGuard(cells.lifetime_value ?? "")),
  );
  const matchRow = createMatcher(stored);
  const plan: Plan = {
    writes: [],
    unchanged: 0,
    unknownIds: 0,
    problems: [...table.problems],
    names,
  };

  for (const [index, row] of table.rows.entries()) {
    if (index % ROWS_BETWEEN_PAUSES === 0) await letOthersRun();
    const match = matchRow(row);
    if ("problem" in match) {
      plan.problems.push(match.problem);
      continue;
    }
    const { contact } = match;
    if (row.cells.id && keysOf(row).id !== contact?.id) plan.unknownIds++;
    const { values, problems } = compare(row, contact, { names, decimalMark });
    if (problems.length > 0) plan.problems.push(...problems);
    else if (Object.keys(values).length === 0) plan.unchanged++;
    else plan.writes.push({ row: row.row, contact, values });
  }
  plan.problems.sort((a, b) => a.row - b.row);
  return plan;
}
