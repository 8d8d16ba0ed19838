import { isDeepStrictEqual } from "node:util";
import { withIntent } from "../../../packages/prisma/src/context";
import { fieldLabel, oldText, valueText } from "../describe/changes";
import type { Change, Entry } from "../entry";
import { isKept, RecordState } from "../read/past-state/record-state";
import type { Call, Values } from "../../forms/resource";
import { updateRow } from "../../forms/write-records";
import {
  columnOf,
  currentState,
  fieldOfColumn,
  missingRecords,
  NOT_KEPT,
  toFormValue,
} from "../../forms/undo/form-record";
import type { UndoPlan, UndoStep } from "./preview";

const ALREADY = "It is back as it was already.";

/** Takes out what the change added and puts back what it removed, leaving later changes be. */
function revertedIds(current: string[], { old_ids = [], new_ids = [] }: Change): string[] {
  const kept = current.filter((id) => old_ids.includes(id) || !new_ids.includes(id));
  return [...new Set([...kept, ...old_ids.filter((id) => !new_ids.includes(id))])];
}

async function stepFor(call: Call, now: RecordState, change: Change): Promise<UndoStep> {
  const [, field] = fieldOfColumn(call.resource, columnOf(change));
  const current = now.get(change.field);
  const step = { field: change.field, label: fieldLabel(change) };
  const impossible = (note: string): UndoStep => ({ ...step, status: "impossible", note });
  if (!isKept(change, "old") && !change.old_ids) return impossible(NOT_KEPT);
  if (!field || field.editable)
    return impossible("It cannot be edited. Use the buttons on the record's page.");

  const nowText = current?.label ?? valueText(current?.value ?? null);
  if (change.old_ids) {
    const [before, after] = [current?.ids ?? [], revertedIds(current?.ids ?? [], change)];
    if (isDeepStrictEqual(before, after)) return impossible(ALREADY);
    const names = [current?.value ?? [], change.old_value].flat();
    const nameOf = (id: string): string =>
      valueText(names[[...before, ...(change.old_ids ?? [])].indexOf(id)] ?? id);
    const missing = await missingRecords(call.tx, field, after);
    if (missing.length > 0)
      return impossible(`${missing.map(nameOf).join(", ")} no longer exists.`);
    return { ...step, status: "ready", now: nowText, restored: after.map(nameOf).join(", ") };
  }

  const stands = (value: Change["old_value"], isAbsent: boolean): boolean =>
    isAbsent
      ? current === undefined
      : !current?.isUnknown && isDeepStrictEqual(current?.value, value);
  if (stands(change.old_value, change.op === "add")) return impossible(ALREADY);
  const missing = await missingRecords(
    call.tx,
    field,
    typeof change.old_value === "string" ? [change.old_value] : [],
  );
  if (missing.length > 0) return impossible(`${oldText(change)} no longer exists.`);
  const texts = { ...step, now: nowText, restored: oldText(change) };
  return stands(change.new_value, change.op === "remove")
    ? { ...texts, status: "ready" }
    : { ...texts, status: "conflict", note: "It has been changed since." };
}

function revertedValues({ resource, row }: Call, now: RecordState, changes: Change[]): Values {
  const values: Values = {};
  for (const change of changes) {
    const column = columnOf(change);
    const [name, field] = fieldOfColumn(resource, column);
    if (!field) continue;
    if (change.old_ids) {
      values[name] = revertedIds(now.get(column)?.ids ?? [], change);
    } else {
      // From the stored value and not the trail's, in which secret members are missing.
      const stored = {
        field: column,
        op: "add" as const,
        old_value: null,
        new_value: row[name] as Change["new_value"],
      };
      const whole = RecordState.of(change.field === column ? [] : [stored]);
      const reverted = whole.rollBack(changes.filter((other) => columnOf(other) === column));
      values[name] = toFormValue(field, reverted.get(column)?.value ?? null);
    }
  }
  return values;
}

export async function planRevert(call: Call, entry: Entry): Promise<UndoPlan> {
  const now = await currentState(
    call.tx,
    entry.organization_id,
    entry.resource_type,
    entry.resource_id,
  );
  const steps: UndoStep[] = [];
  for (const change of entry.changes) steps.push(await stepFor(call, now, change));
  return {
    kind: "revert",
    steps,
    apply(fields) {
      const values = revertedValues(
        call,
        now,
        entry.changes.filter(({ field }) => fields.includes(field)),
      );
      return withIntent({ action: "reverted" }, () => updateRow(call, values));
    },
  };
}
