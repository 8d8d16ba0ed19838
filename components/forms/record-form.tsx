"use client";

import type { ReactNode } from "react";
import { toast } from "sonner";
import type { ActionResult } from "@/lib/access/action";
import type { FormField, FormValues, Outcome } from "@/lib/forms/form";
import { Button } from "../../packages/react/src/ui/button";
import { ActionForm } from "./action-form";
import { FormPreview, type PreviewAction } from "./form-preview";
import { useOutcome } from "./use-outcome";

export interface Target {
  resource: string;
  id?: string;
}

export type SaveAction = (input: Target & { values: FormValues }) => Promise<ActionResult<Outcome>>;

interface RecordFormProps {
  fields: FormField[];
  values: FormValues;
  target: Target;
  save: SaveAction;
  submitLabel: string;
  /** Why the form is read-only, if it is. */
  lock?: string;
  /** For a new record: what a link has filled in. */
  prefilled?: FormValues;
  preview?: { fields: string[]; load: PreviewAction };
}

export function RecordForm({
  fields,
  values,
  target,
  save,
  submitLabel,
  lock,
  prefilled,
  preview,
}: RecordFormProps): ReactNode {
  const [dialog, follow] = useOutcome();
  return (
    <>
      {lock && <p className="mb-4 rounded-md bg-subtle px-3 py-2">{lock}</p>}
      <ActionForm
        fields={fields}
        values={{ ...values, ...prefilled }}
        submit={
          lock ? undefined : (edits) => save({ ...target, values: { ...prefilled, ...edits } })
        }
        onSuccess={(outcome) => {
          toast(target.id ? "Saved" : "Created");
          follow(outcome);
        }}
        footer={({ isPending, isEdited, values: current }) => (
          <>
            {preview && (
              <FormPreview
                resource={target.resource}
                load={preview.load}
                values={Object.fromEntries(
                  preview.fields.map((name) => [name, current[name] ?? ""]),
                )}
              />
            )}
            {!lock && (
              <div className="flex items-center justify-end gap-3 border-t pt-4">
                {target.id && isEdited && <p className="text-muted">Unsaved changes</p>}
                <Button type="submit" variant="primary">
                  {isPending ? "Saving…" : submitLabel}
                </Button>
              </div>
            )}
          </>
        )}
      />
      {dialog}
    </>
  );
}
