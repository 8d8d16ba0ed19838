// Between the trail's columns and a resource's form.

import type { Change, Json } from "../../audit/entry";
import { RecordState } from "../../audit/read/past-state/record-state";
import type { Doubts } from "../../audit/undo/find-doubts";
import type { ColumnValues, UndoTarget } from "../../audit/undo/undo-target";
import type { Transaction } from "../../db/client";
import { delegateOf } from "../delegate";
import type { Field } from "../fields/field";
import type { Resource, Values } from "../resource";

const PLAIN_NUMBER = new Intl.NumberFormat("en-US", {
  useGrouping: false,
  maximumSignificantDigits: 21,
});

/** The record as it is now, in the same form as its entries. */
export async function currentState(
  tx: Transaction,
  organizationId: string,
  type: string,
  id: string,
): Promise<RecordState> {
  const [row] = await tx.$queryRaw<
    { changes: Change[] | null }[]
  >`select trailbook_audit.current_record(${organizationId}, ${type}, ${id}) as changes`;
  return RecordState.of(row?.changes ?? []);
}

export function fieldNameOf(column: string): string {
  return column.replace(/_(\w)/g, (_, letter: string) => letter.toUpperCase());
}

function fieldOf({ fields }: Resource, column: string): Field | undefined {
  const name = fieldNameOf(column);
  return Object.hasOwn(fields, name) ? fields[name] : undefined;
}

/** An undo may do to a record only what its form could. */
export function formTarget(tx: Transaction, resource: Resource, doubts: Doubts): UndoTarget {
  const doubtOf = (column: string): string | undefined =>
    doubts.migrated.includes(column)
      ? "A migration has changed this column since."
      : doubts.obstacles.get(column);
  return {
    labelOf: (column) => fieldOf(resource, column)?.label,
    whyNotUpdatable(column) {
      const field = fieldOf(resource, column);
      if (field && !field.editable) return doubtOf(column);
      return "It cannot be edited. Use the buttons on the record's page.";
    },
    whyNotInsertable(column) {
      const field = fieldOf(resource, column);
      return field && field.editable !== "never" ? doubtOf(column) : "It starts afresh.";
    },
    async missingReferences(column, ids) {
      const model = fieldOf(resource, column)?.target;
      if (!model || ids.length === 0) return [];
      const found = await delegateOf(model, tx).findMany({
        where: { id: { in: ids } },
        select: { id: true },
      });
      return ids.filter((id) => !found.some((row) => row.id === id));
    },
  };
}

function toFormValue(field: Field, value: Json): Json {
  const kind = typeof field.control === "function" ? undefined : field.control.kind;
  if (kind === "date") return String(value ?? "").slice(0, 10);
  // String() would give a very small number an exponent, which no form takes.
  if (kind === "text" && typeof value === "number") return PLAIN_NUMBER.format(value);
  if (kind === "text" || kind === "textarea") return String(value ?? "");
  return field.read ? field.read(value) : value;
}

/** The trail's values as the form would send them, so that they pass the form's validation. */
export function toFormValues(resource: Resource, columns: ColumnValues): Values {
  const values: Values = {};
  for (const [column, content] of columns) {
    const field = fieldOf(resource, column);
    if (field)
      values[fieldNameOf(column)] =
        "ids" in content ? content.ids : toFormValue(field, content.value);
  }
  return values;
}
