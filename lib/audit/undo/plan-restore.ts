import { fieldLabel, valueText } from "../describe/changes";
import type { Change } from "../entry";
import { RecordState } from "../read/past-state/record-state";
import { NOT_KEPT, type UndoPlan, type UndoStep } from "./preview";
import { columnOf, type ColumnValues, type UndoTarget } from "./undo-target";

/**
 * Plans making a deleted record again. `changes` are those of its deletion, and those that emptied
 * its own lists at the same time.
 */
export async function planRestore(
  target: UndoTarget,
  changes: Change[],
): Promise<UndoPlan & { values: ColumnValues }> {
  const state = new RecordState().rollBack(changes);
  const steps: UndoStep[] = [];
  const values: ColumnValues = new Map();

  for (const column of new Set(changes.map(columnOf))) {
    const known = state.get(column);
    const wasEmpty = changes.every(
      (change) => columnOf(change) !== column || valueText(change.old_value) === "",
    );
    if (!known || wasEmpty) continue;
    const step = { field: column, label: target.labelOf(column) ?? fieldLabel({ field: column }) };
    const obstacle = known.isUnknown ? NOT_KEPT : target.whyNotInsertable(column);
    if (obstacle) {
      steps.push({ ...step, status: "impossible", note: obstacle });
      continue;
    }

    const ids = known.ids ?? (typeof known.value === "string" ? [known.value] : []);
    const missing = await target.missingReferences(column, ids);
    const names = [known.label ?? known.value].flat();
    const missingNames = missing.map((id) => valueText(names[ids.indexOf(id)] ?? id));
    const note = missing.length > 0 ? `${missingNames.join(", ")} no longer exists.` : undefined;
    if (note && missing.length === ids.length) {
      steps.push({ ...step, status: "impossible", note });
      continue;
    }

    const remaining = ids.filter((id) => !missing.includes(id));
    values.set(column, known.ids ? { ids: remaining } : { value: known.value });
    steps.push({ ...step, status: "ready", restored: known.label ?? valueText(known.value), note });
  }

  const note = "Other records that referred to it are not linked to it again.";
  return { kind: "restore", steps, note, values };
}
