import { z } from "zod";
import { SECRET_IS_SET, type Control } from "../form";
import { filledOrNull, storableText, type Field, type FieldOptions } from "./field";

const LINE_LENGTH = 200;
const URL_LENGTH = 2000;
const TEXT_LENGTH = 20_000;

function textField(
  label: string,
  options: FieldOptions,
  control: Control,
  schema: z.ZodType,
): Field {
  return {
    ...options,
    label,
    control,
    schema: filledOrNull(label, options.required, schema),
    initial: "",
    read: (stored) => String(stored ?? ""),
  };
}

export function text(label: string, options: FieldOptions = {}): Field {
  return textField(label, options, { kind: "text" }, storableText(LINE_LENGTH));
}

export function longText(
  label: string,
  { max = TEXT_LENGTH, ...options }: FieldOptions & { max?: number } = {},
): Field {
  return textField(label, options, { kind: "textarea" }, storableText(max));
}

export function email(label: string, options: FieldOptions = {}): Field {
  const schema = storableText(254)
    .toLowerCase()
    .regex(z.regexes.unicodeEmail, "Enter an address such as name@example.com.");
  return textField(label, options, { kind: "text", inputMode: "email" }, schema);
}

export function phone(label: string, options: FieldOptions = {}): Field {
  const schema = storableText(40).regex(
    /^\+?[\d\s()./-]*\d{2}[\d\s()./-]*( ?(x|ext\.?) ?\d+)?$/i,
    "Enter a number such as +44 20 7946 0123.",
  );
  return textField(label, options, { kind: "text", inputMode: "tel" }, schema);
}

export function url(label: string, options: FieldOptions = {}): Field {
  const schema = storableText(URL_LENGTH)
    .pipe(z.url({ protocol: /^https?$/, error: "Enter an address that starts with https://." }))
    // The address is recorded in the trail, where a password in it would stay for good.
    .refine((value) => !/^\w+:\/\/[^/?#]*@/.test(value), "Leave the user name and password out.");
  return textField(
    label,
    options,
    { kind: "text", inputMode: "url", placeholder: "https://" },
    schema,
  );
}

/** Kept as text from the form to the database, so that no digit is lost. */
export function decimal(label: string, options: FieldOptions = {}): Field {
  const schema = storableText(60).regex(/^-?\d+(\.\d+)?$/, "Enter a number such as 1250.50.");
  return {
    ...textField(label, options, { kind: "text", inputMode: "decimal" }, schema),
    read: (stored) => (stored as { toFixed(): string } | null)?.toFixed() ?? "",
  };
}

export function secret(label: string, options: FieldOptions = {}): Field {
  return {
    hint: "The audit log records that it changed, never its value.",
    ...textField(label, options, { kind: "secret" }, storableText(URL_LENGTH)),
    isSecret: true,
    read: (stored) => (stored ? SECRET_IS_SET : ""),
  };
}

export function integer(
  label: string,
  initial: number,
  { min = 0, max = 1_000_000_000, ...options }: FieldOptions & { min?: number; max?: number } = {},
): Field {
  const error = `Enter a whole number from ${min} to ${max.toLocaleString("en-US")}.`;
  const schema = z
    .string(error)
    .trim()
    .regex(/^-?\d+$/, error)
    .transform(Number)
    .pipe(z.number(error).min(min, error).max(max, error));
  const control: Control = { kind: "text", inputMode: "numeric" };
  return {
    ...textField(label, { ...options, required: !options.editable }, control, schema),
    initial: String(initial),
  };
}

/** A day to come, stored as its last instant in UTC. */
export function endDate(label: string, options: FieldOptions = {}): Field {
  const schema = z.iso
    .date("Enter a date.")
    .transform((day) => new Date(`${day}T23:59:59.999Z`))
    .refine((end) => end > new Date(), "Choose a day that has not passed.");
  return {
    ...textField(label, options, { kind: "date" }, schema),
    read: (stored) => (stored as Date | null)?.toISOString().slice(0, 10) ?? "",
  };
}
