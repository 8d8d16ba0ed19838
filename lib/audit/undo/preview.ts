import type { Outcome } from "../../forms/form";

/** What undoing would do to one field. */
export interface UndoStep {
  field: string;
  label: string;
  /** `conflict` can be done, but would overwrite a later change. */
  status: "ready" | "conflict" | "impossible";
  /** Why it is not ready. */
  note?: string;
  now?: string;
  restored?: string;
}

export interface UndoPlan {
  kind: "revert" | "restore";
  steps: UndoStep[];
  note?: string;
  /** Does it, to the given fields. */
  apply(fields: string[]): Promise<Outcome | void>;
}

export interface UndoPreview extends Omit<UndoPlan, "apply"> {
  /** Stands for the record as previewed, so that a change in between is noticed. */
  fingerprint: string;
}
