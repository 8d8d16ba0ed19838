// What the browser knows of a resource's form: plain data, with no schema and no query in it.

import type { Json } from "../audit/entry";

export interface Option {
  value: string;
  label: string;
  hint?: string;
}

export type Control =
  | {
      kind: "text";
      inputMode?: "email" | "tel" | "url" | "decimal" | "numeric";
      placeholder?: string;
    }
  | { kind: "textarea" }
  | { kind: "switch" }
  | { kind: "tags" }
  | { kind: "pairs"; keyLabel: string }
  | { kind: "secret" }
  | { kind: "password"; autoComplete: string }
  | { kind: "date" }
  | { kind: "hours" }
  | { kind: "steps" }
  | { kind: "matrix"; subjects: { name: string; label: string; verbs: string[] }[] }
  | { kind: "select"; options: Option[]; emptyLabel?: string }
  | { kind: "checklist"; options: Option[] };

export interface FormField {
  name: string;
  label: string;
  hint?: string;
  isRequired: boolean;
  /** Shown as text, since it cannot be edited. */
  isFixed?: boolean;
  shownWhen?: { field: string; isOneOf: string[] };
  control: Control;
}

export type FormValues = Record<string, Json>;

/** A secret's value never reaches the browser; `true` stands for one that is set and unchanged. */
export const SECRET_IS_SET = true;

export const WEEKDAYS = {
  monday: "Monday",
  tuesday: "Tuesday",
  wednesday: "Wednesday",
  thursday: "Thursday",
  friday: "Friday",
  saturday: "Saturday",
  sunday: "Sunday",
};

export type DayHours = { enabled: boolean; open: string; close: string };

export const STEP_TYPES = {
  message: "Send a message",
  question: "Ask a question",
  handover: "Hand over to",
};

export type Step = { type: string; text: string };

/** A secret that is shown once and then never again. */
export interface Reveal {
  title: string;
  note: string;
  value: string;
  /** The value is a path on this site, to be shown as a whole address. */
  isPath?: boolean;
}

/** What a record would have done, had it been saved as the form has it. */
export interface Preview {
  summary: string;
  items: { at: string; text: string; href: string }[];
}

/** What the browser should do after a save or a command. */
export interface Outcome {
  goTo?: string;
  reveal?: Reveal;
  /** Someone else is signed in now, so nothing that the browser has loaded may be reused. */
  changesViewer?: boolean;
}
