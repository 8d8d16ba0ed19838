import { z } from "zod";
import { can } from "../../access/viewer";
import { delegateOf, type ModelName } from "../delegate";
import type { Option } from "../form";
import { withoutRepeats } from "./choices";
import { filledOrNull, type ControlUse, type Field, type FieldOptions } from "./field";

const MAX_OPTIONS = 10_000;

const recordId = z.guid("Choose from the list.");

/** Choosing a user takes their name. Their email is only for those who may read users anyway. */
async function optionsOf(model: ModelName, { viewer, shownOnly }: ControlUse): Promise<Option[]> {
  if (shownOnly?.length === 0) return [];
  const hasEmail = model === "User" && can(viewer, "users:read");
  const rows = await delegateOf(model).findMany({
    where: shownOnly && { id: { in: shownOnly } },
    select: { id: true, name: true, ...(hasEmail && { email: true }) },
    orderBy: { name: "asc" },
    take: MAX_OPTIONS,
  });
  return rows.map(({ id, name, email }) => ({
    value: id,
    label: String(name),
    hint: email as string | undefined,
  }));
}

/** Another record. The foreign key includes the organization, so another tenant's cannot be chosen. */
export function reference(label: string, model: ModelName, options: FieldOptions = {}): Field {
  return {
    ...options,
    label,
    target: model,
    control: async (use) => ({
      kind: "select",
      options: await optionsOf(model, use),
      emptyLabel: options.required ? "Choose…" : "None",
    }),
    schema: filledOrNull(label, options.required, recordId),
    initial: "",
    read: (stored) => String(stored ?? ""),
  };
}

/** Other records, through a link table whose field `itemField` points at them. */
export function links(
  label: string,
  model: ModelName,
  itemField: string,
  options: FieldOptions = {},
): Field {
  return {
    ...options,
    label,
    target: model,
    isRelation: true,
    control: async (use) => ({ kind: "checklist", options: await optionsOf(model, use) }),
    schema: z.array(recordId).max(MAX_OPTIONS).transform(withoutRepeats),
    initial: [],
    read: (stored) => (stored as Record<string, string>[]).map((link) => link[itemField] ?? ""),
    write: (value, isNew) => ({
      ...(!isNew && { deleteMany: { [itemField]: { notIn: value } } }),
      createMany: {
        data: (value as string[]).map((id) => ({ [itemField]: id })),
        skipDuplicates: true,
      },
    }),
  };
}

export const workspace = reference("Workspace", "Workspace");
