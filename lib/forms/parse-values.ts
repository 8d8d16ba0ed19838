import { z } from "zod";
import { Refusal } from "../access/refusal";
import type { Field } from "./fields/field";
import type { FormValues } from "./form";
import type { Values } from "./resource";

type Fields = Record<string, Field>;

export function editableFields(fields: Fields, isNew: boolean): Fields {
  return Object.fromEntries(
    Object.entries(fields).filter(
      ([, { editable }]) => !editable || (editable === "when new" && isNew),
    ),
  );
}

export function initialValues(fields: Fields): FormValues {
  return Object.fromEntries(Object.entries(fields).map(([name, { initial }]) => [name, initial]));
}

/**
 * Checks a form's values and turns them into Prisma's data. A field that is left out gets its
 * initial value in a new record, and otherwise stays as it is.
 */
export function parseValues(allFields: Fields, submitted: Values, isNew: boolean): Values {
  const fields = editableFields(allFields, isNew);
  const values = isNew ? { ...initialValues(fields), ...submitted } : submitted;
  const given = Object.entries(fields).filter(([name]) => name in values);
  const shape = Object.fromEntries(given.map(([name, { schema }]) => [name, schema]));
  const parsed = z.strictObject(shape).safeParse(values);
  if (!parsed.success) throw Refusal.ofInput(parsed.error);
  return Object.fromEntries(
    given.map(([name, field]) => [
      name,
      field.write ? field.write(parsed.data[name], isNew) : parsed.data[name],
    ]),
  );
}
