import { isDeepStrictEqual } from "node:util";
import { fieldLabel, oldText, valueText } from "../describe/changes";
import type { Change, Json } from "../entry";
import { isKept, RecordState } from "../read/past-state/record-state";
import { NOT_KEPT, type UndoPlan, type UndoStep } from "./preview";
import { columnOf, type ColumnValues, type UndoTarget } from "./undo-target";

const ALREADY = "It is back as it was already.";

/** Takes out what the change added and puts back what it removed, leaving later changes be. */
function revertedIds(current: string[], { old_ids = [], new_ids = [] }: Change): string[] {
  const kept = current.filter((id) => old_ids.includes(id) || !new_ids.includes(id));
  return [...new Set([...kept, ...old_ids.filter((id) => !new_ids.includes(id))])];
}

async function stepFor(target: UndoTarget, now: RecordState, change: Change): Promise<UndoStep> {
  const column = columnOf(change);
  const current = now.get(change.field);
  const step = { field: change.field, label: fieldLabel(change) };
  const impossible = (note: string): UndoStep => ({ ...step, status: "impossible", note });
  if (!isKept(change, "old") && !change.old_ids) return impossible(NOT_KEPT);
  const obstacle = target.whyNotUpdatable(column, change.field);
  if (obstacle) return impossible(obstacle);

  const nowText = current?.label ?? valueText(current?.value ?? null);
  if (change.old_ids) {
    const [before, after] = [current?.ids ?? [], revertedIds(current?.ids ?? [], change)];
    if (isDeepStrictEqual(before, after)) return impossible(ALREADY);
    const names = [current?.value ?? [], change.old_value].flat();
    const nameOf = (id: string): string =>
      valueText(names[[...before, ...(change.old_ids ?? [])].indexOf(id)] ?? id);
    const missing = await target.missingReferences(column, after);
    if (missing.length > 0)
      return impossible(`${missing.map(nameOf).join(", ")} no longer exists.`);
    return { ...step, status: "ready", now: nowText, restored: after.map(nameOf).join(", ") };
  }

  const isCurrently = (value: Change["old_value"], isAbsent: boolean): boolean =>
    isAbsent
      ? current === undefined
      : !current?.isUnknown && isDeepStrictEqual(current?.value, value);
  if (isCurrently(change.old_value, change.op === "add")) return impossible(ALREADY);
  const missing = await target.missingReferences(
    column,
    typeof change.old_value === "string" ? [change.old_value] : [],
  );
  if (missing.length > 0) return impossible(`${oldText(change)} no longer exists.`);
  const texts = { ...step, now: nowText, restored: oldText(change) };
  return isCurrently(change.new_value, change.op === "remove")
    ? { ...texts, status: "ready" }
    : { ...texts, status: "conflict", note: "It has been changed since." };
}

/** Plans taking back an update's `changes`, in a record whose state is `now`. */
export async function planRevert(
  target: UndoTarget,
  now: RecordState,
  changes: Change[],
): Promise<UndoPlan> {
  const steps: UndoStep[] = [];
  for (const change of changes) steps.push(await stepFor(target, now, change));
  return { kind: "revert", steps };
}

/**
 * What to write to take back the chosen changes. A change inside a JSON column is rolled back from
 * `storedValue`, since the trail's copy of the column lacks its secret members.
 */
export function revertedValues(
  now: RecordState,
  chosen: Change[],
  storedValue: (column: string) => Json,
): ColumnValues {
  const values: ColumnValues = new Map();
  for (const change of chosen) {
    const column = columnOf(change);
    if (change.old_ids) {
      values.set(column, { ids: revertedIds(now.get(column)?.ids ?? [], change) });
      continue;
    }
    const isWholeColumn = change.field === column;
    const state = RecordState.of(
      isWholeColumn
        ? []
        : [{ field: column, op: "add", old_value: null, new_value: storedValue(column) }],
    );
    state.rollBack(chosen.filter((other) => columnOf(other) === column));
    values.set(column, { value: state.get(column)?.value ?? null });
  }
  return values;
}
