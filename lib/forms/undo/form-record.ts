import type { Change, Json } from "../../audit/entry";
import { fieldPath } from "../../audit/describe/changes";
import { RecordState } from "../../audit/read/past-state/record-state";
import type { Transaction } from "../../db/client";
import { delegateOf } from "../delegate";
import type { Field } from "../fields/field";
import type { Resource } from "../resource";

export const NOT_KEPT = "Its value was not kept.";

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

export function columnOf(change: Change): string {
  return fieldPath(change.field)[0] ?? "";
}

/** The form's field for a column of the trail, with its name. */
export function fieldOfColumn(
  resource: Resource,
  column: string,
): [name: string, field: Field | undefined] {
  const name = column.replace(/_(\w)/g, (_, letter: string) => letter.toUpperCase());
  return [name, Object.hasOwn(resource.fields, name) ? resource.fields[name] : undefined];
}

/** A value of the trail as the form would send it, so that it passes the form's validation. */
export function toFormValue(field: Field, value: Json): Json {
  const kind = typeof field.control === "function" ? undefined : field.control.kind;
  if (kind === "date") return String(value ?? "").slice(0, 10);
  // String() would give a very small number an exponent, which no form takes.
  if (kind === "text" && typeof value === "number") return PLAIN_NUMBER.format(value);
  if (kind === "text" || kind === "textarea") return String(value ?? "");
  return field.read ? field.read(value) : value;
}

/** Those of `ids` that a field which refers to other records could no longer be set to. */
export async function missingRecords(
  tx: Transaction,
  field: Field,
  ids: string[],
): Promise<string[]> {
  if (!field.target || ids.length === 0) return [];
  const found = await delegateOf(field.target, tx).findMany({
    where: { id: { in: ids } },
    select: { id: true },
  });
  return ids.filter((id) => !found.some((row) => row.id === id));
}
