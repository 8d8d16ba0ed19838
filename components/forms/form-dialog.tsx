"use client";

import { useState, type ReactNode } from "react";
import type { ActionResult } from "@/lib/access/action";
import type { FormField, FormValues } from "@/lib/forms/form";
import { Button, type Variant } from "../../packages/react/src/ui/button";
import { Dialog } from "../../packages/react/src/ui/dialog";
import { ActionForm } from "./action-form";

interface FormDialogProps<Value> {
  title: string;
  description: string;
  trigger: ReactNode;
  fields: FormField[];
  values?: FormValues;
  submitLabel: string;
  variant?: Variant;
  /** Gets `values` with the edits laid over them. */
  submit(values: FormValues): Promise<ActionResult<Value>>;
  onSuccess?(value: Value): void;
}

/** A button that asks for a few fields, or only for a confirmation, and then runs a server action. */
export function FormDialog<Value>({
  fields,
  values,
  submitLabel,
  variant = "primary",
  submit,
  onSuccess,
  ...dialog
}: FormDialogProps<Value>): ReactNode {
  const [isOpen, setIsOpen] = useState(false);
  return (
    <Dialog {...dialog} isOpen={isOpen} onOpenChange={setIsOpen}>
      <ActionForm
        fields={fields}
        values={values}
        submit={(edits) => submit({ ...values, ...edits })}
        onSuccess={(value) => {
          setIsOpen(false);
          onSuccess?.(value);
        }}
        footer={({ isPending }) => (
          <div className="flex justify-end gap-2">
            <Button onClick={() => setIsOpen(false)}>Cancel</Button>
            <Button type="submit" variant={variant} disabled={isPending}>
              {submitLabel}
            </Button>
          </div>
        )}
      />
    </Dialog>
  );
}
