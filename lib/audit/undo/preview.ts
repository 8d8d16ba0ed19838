import { createHash } from "node:crypto";
import { QueryError } from "../shared/query-error";

export const NOT_KEPT = "Its value was not kept.";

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
}

export interface UndoPreview extends UndoPlan {
  /** Stands for the record as previewed, so that a change in between is noticed. */
  fingerprint: string;
}

/** The user's answer to a preview. */
export interface UndoChoice {
  /** Those to revert. One that has changed since is overwritten only by being named here. */
  fields: string[];
  fingerprint: string;
}

export function toPreview({ kind, steps, note }: UndoPlan): UndoPreview {
  const fingerprint = createHash("sha256").update(JSON.stringify(steps)).digest("hex");
  return { kind, steps, note, fingerprint };
}

/** Throws unless the choice fits `plan`, which must have been made afresh with the record locked. */
export function checkChoice(plan: UndoPlan, { fields, fingerprint }: UndoChoice): void {
  if (toPreview(plan).fingerprint !== fingerprint)
    throw new QueryError("The record has changed since this preview. Open it again.");
  const isPossible = (field: string): boolean =>
    plan.steps.some((step) => step.field === field && step.status !== "impossible");
  if (plan.kind === "revert" && (fields.length === 0 || !fields.every(isPossible)))
    throw new QueryError("Choose the fields to revert.");
}
