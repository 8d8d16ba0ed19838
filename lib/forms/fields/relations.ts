import { z } from "zod";
import { delegateOf, type ModelName } from "../delegate";
import type { Option } from "../form";
import { withoutRepeats } from "./choices";
import { filledOrNull, type Field, type FieldOptions } from "./field";

const MAX_OPTIONS = 10_000;

const recordId = z.guid("Choose from the list.");

async function optionsOf(model: ModelName): Promise<Option[]> {
  const rows = await delegateOf(model).findMany({
    select: { id: true, name: true, ...(model === "User" && { email: true }) },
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
    control: async () => ({
      kind: "select",
      options: await optionsOf(model),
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
    control: async () => ({ kind: "checklist", options: await optionsOf(model) }),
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
