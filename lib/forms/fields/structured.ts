import { z } from "zod";
import { STEP_TYPES, WEEKDAYS, type DayHours } from "../form";
import { storableText, type Field, type FieldOptions } from "./field";
import { longText } from "./text";

const MAX_STEPS = 200;

const clockTime = z.iso.time({
  precision: -1,
  error: "Give each day an opening and a closing time.",
});

export function weeklyHours(label: string, options: FieldOptions = {}): Field {
  const day = (name: string): z.ZodType<DayHours> =>
    z
      .object({ enabled: z.boolean(), open: clockTime, close: clockTime })
      .refine(
        ({ enabled, open, close }) => !enabled || open < close,
        `On ${name}, closing must come after opening.`,
      );
  return {
    ...options,
    label,
    control: { kind: "hours" },
    schema: z.object(
      Object.fromEntries(Object.entries(WEEKDAYS).map(([key, name]) => [key, day(name)])),
    ),
    initial: Object.fromEntries(
      Object.keys(WEEKDAYS).map((key, index) => [
        key,
        { enabled: index < 5, open: "09:00", close: "17:00" },
      ]),
    ),
  };
}

export function steps(label: string, options: FieldOptions = {}): Field {
  const step = z.object({
    type: z.enum(Object.keys(STEP_TYPES)),
    text: storableText(1000).min(1, "Give each step its text, or remove it."),
  });
  return {
    ...options,
    label,
    control: { kind: "steps" },
    schema: z.array(step).max(MAX_STEPS, `Use at most ${MAX_STEPS} steps.`),
    initial: [],
  };
}

/** A message, which is stored as JSON and edited as its body. */
export function message(label: string, options: FieldOptions = {}): Field {
  return {
    ...longText(label, { ...options, required: true }),
    read: (stored) => String((stored as { body?: string } | null)?.body ?? ""),
    write: (body) => ({ type: "text", body }),
  };
}
