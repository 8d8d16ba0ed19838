import type { Viewer } from "../../access/viewer";
import { withIntent } from "../../../packages/prisma/src/context";
import { fieldLabel, valueText } from "../describe/changes";
import type { Change, Entry } from "../entry";
import { RecordState } from "../read/past-state/record-state";
import type { Transaction } from "../../db/client";
import type { Resource, Values } from "../../forms/resource";
import { insertRow } from "../../forms/write-records";
import { columnOf, fieldOfColumn, missingRecords, NOT_KEPT, toFormValue } from "../../forms/undo/form-record";
import type { UndoPlan, UndoStep } from "./preview";

/** `lists` are the changes by which the record's own lists were emptied as it went. */
export async function planRestore(
  { tx, viewer, resource }: { tx: Transaction; viewer: Viewer; resource: Resource },
  entry: Entry,
  lists: Change[],
): Promise<UndoPlan> {
  const changes = [...entry.changes, ...lists];
  const state = new RecordState().rollBack(changes);
  const steps: UndoStep[] = [];
  const values: Values = {};

  for (const column of new Set(changes.map(columnOf))) {
    const known = state.get(column);
    const [name, field] = fieldOfColumn(resource, column);
    const wasEmpty = changes.every(
      (change) => columnOf(change) !== column || valueText(change.old_value) === "",
    );
    if (!known || wasEmpty || column === "deleted_at") continue;
    const step = { field: column, label: field?.label ?? fieldLabel({ field: column }) };
    const ids = known.ids ?? (typeof known.value === "string" ? [known.value] : []);
    const missing = field ? await missingRecords(tx, field, ids) : [];
    const names = [known.label ?? known.value].flat();
    const gone = `${missing.map((id) => valueText(names[ids.indexOf(id)] ?? id)).join(", ")} no longer exists.`;

    if (known.isUnknown) steps.push({ ...step, status: "impossible", note: NOT_KEPT });
    else if (!field || field.editable === "never")
      steps.push({ ...step, status: "impossible", note: "It starts afresh." });
    else if (missing.length > 0 && missing.length === ids.length)
      steps.push({ ...step, status: "impossible", note: gone });
    else {
      values[name] = known.ids
        ? ids.filter((id) => !missing.includes(id))
        : toFormValue(field, known.value);
      steps.push({
        ...step,
        status: "ready",
        restored: known.label ?? valueText(known.value),
        note: missing.length > 0 ? gone : undefined,
      });
    }
  }

  return {
    kind: "restore",
    steps,
    note: "Other records that referred to it are not linked to it again.",
    apply: () =>
      withIntent({ action: "restored" }, () =>
        insertRow(tx, viewer, resource, values, entry.resource_id),
      ),
  };
}
