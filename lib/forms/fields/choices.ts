import { z } from "zod";
import { toLabel } from "../../audit/describe/words";
import type { Option } from "../form";
import { storableText, type Field, type FieldOptions } from "./field";

const MAX_TAGS = 100;
const MAX_PAIRS = 50;

export function toOptions(choices: readonly string[] | Record<string, string>): Option[] {
  return Array.isArray(choices)
    ? choices.map((value: string) => ({ value, label: toLabel(value) }))
    : Object.entries(choices).map(([value, label]) => ({ value, label }));
}

function oneOf(options: Option[]): z.ZodType<string> {
  const values = options.map(({ value }) => value);
  return z.enum(
    values,
    values.length > 10 ? "Choose from the list." : `Choose one of ${values.join(", ")}.`,
  );
}

export function withoutRepeats<Item>(items: Item[]): Item[] {
  return [...new Set(items)];
}

/** One of a fixed set; the first is the default. */
export function select(
  label: string,
  choices: readonly string[] | Record<string, string>,
  fieldOptions: FieldOptions = {},
): Field {
  const options = toOptions(choices);
  return {
    ...fieldOptions,
    label,
    control: { kind: "select", options },
    schema: oneOf(options),
    initial: options[0]?.value ?? null,
  };
}

/** Where a record stands. Only commands change it. */
export function status(choices: readonly string[]): Field {
  return select("Status", choices, { editable: "never" });
}

/** Any of a fixed set. They are stored in the set's order, so ticking in another order is no change. */
export function checklist(
  label: string,
  options: Option[],
  fieldOptions: FieldOptions = {},
): Field {
  return {
    ...fieldOptions,
    label,
    control: { kind: "checklist", options },
    schema: z
      .array(oneOf(options))
      .min(fieldOptions.required ? 1 : 0, "Choose at least one.")
      .transform((chosen) =>
        options.map(({ value }) => value).filter((value) => chosen.includes(value)),
      ),
    initial: [],
  };
}

export function toggle(label: string, initial: boolean, options: FieldOptions = {}): Field {
  return {
    ...options,
    label,
    control: { kind: "switch" },
    schema: z.boolean("Choose yes or no."),
    initial,
  };
}

export function tags(label: string, options: FieldOptions = {}): Field {
  return {
    ...options,
    label,
    control: { kind: "tags" },
    schema: z
      .array(
        storableText(100)
          .min(1)
          .regex(/^[^,]*$/, "A tag cannot hold a comma."),
      )
      .min(options.required ? 1 : 0, "Add at least one.")
      .max(MAX_TAGS, `Use at most ${MAX_TAGS}.`)
      .transform(withoutRepeats),
    initial: [],
  };
}

/** Names with values: rows in the form, a JSON object in the database. */
export function pairs(label: string, keyLabel: string, options: FieldOptions = {}): Field {
  return {
    ...options,
    label,
    control: { kind: "pairs", keyLabel },
    schema: z
      .array(z.tuple([storableText(200), storableText(4000)]))
      .max(MAX_PAIRS, `Use at most ${MAX_PAIRS}.`)
      .transform((rows) => rows.filter(([key, value]) => key || value))
      .refine((rows) => rows.every(([key]) => key), "Give each value a name.")
      .refine((rows) => new Map(rows).size === rows.length, "Use each name only once.")
      .transform((rows) => Object.fromEntries(rows)),
    initial: [],
    read: (stored) => Object.entries(stored ?? {}).map(([key, value]) => [key, String(value)]),
  };
}
