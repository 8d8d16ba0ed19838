import { z } from "zod";
import type { Viewer } from "../../access/viewer";
import type { Json } from "../../audit/entry";
import type { Prisma } from "../../db/generated/client";
import type { Control, FormField } from "../form";

export type Row = Record<string, unknown> & { id: string };

export interface FieldOptions {
  hint?: string;
  required?: boolean;
  /** Default: always. */
  editable?: "never" | "when new";
  /** Shown only while another field has one of these values. The resource checks what it needs. */
  shownWhen?: FormField["shownWhen"];
}

/** Whom a control is for, which limits the choices that it may list. */
export interface ControlUse {
  viewer: Viewer;
  /** Given if the viewer cannot choose: the values that are on the page. */
  shownOnly?: string[];
}

/** One input of a form: how it looks, how it is checked, and how it maps to the model. */
export interface Field extends FieldOptions {
  label: string;
  control: Control | ((use: ControlUse) => Promise<Control>);
  /** From the form's value to the one that is stored. */
  schema: z.ZodType;
  initial: Json;
  /** From the stored value to the form's. Default: the same. */
  read?(stored: unknown): Json;
  /** From the parsed value to Prisma's data. Default: the same. */
  write?(value: unknown, isNew: boolean): unknown;
  /** Whether the field is a relation that has to be loaded with the row. */
  isRelation?: boolean;
  isSecret?: boolean;
  /** The model whose ids it holds. */
  target?: Prisma.ModelName;
}

export function storableText(max: number): z.ZodString {
  return z
    .string("Enter some text.")
    .trim()
    .max(max, `Use at most ${max.toLocaleString("en-US")} characters.`)
    .refine(
      (text) => text.isWellFormed() && !text.includes("\0"),
      "Remove the unprintable characters.",
    );
}

/** An empty input is an error if the field is required, and is otherwise stored as null. */
export function filledOrNull(
  label: string,
  required: boolean | undefined,
  schema: z.ZodType,
): z.ZodType {
  return z.preprocess(
    (value) => (typeof value === "string" && value.trim() === "" ? null : value),
    required
      ? z
          .unknown()
          .refine(
            (value): boolean => value !== null && value !== undefined,
            `${label} is required.`,
          )
          .pipe(schema)
      : schema.nullable(),
  );
}
