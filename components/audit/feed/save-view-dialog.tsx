"use client";

import type { ReactNode } from "react";
import { toast } from "sonner";
import type { FormField } from "@/lib/forms/form";
import { ActionForm } from "../../forms/action-form";
import { Button } from "../../../packages/react/src/ui/button";
import { Dialog } from "../../../packages/react/src/ui/dialog";
import { useTrailActions } from "../trail-actions";

const FIELDS: FormField[] = [
  { name: "name", label: "Name", isRequired: true, control: { kind: "text" } },
  {
    name: "shared",
    label: "Share",
    hint: "Others get the filter, and still see only the entries that they may.",
    isRequired: false,
    control: { kind: "switch" },
  },
];

export default function SaveViewDialog({
  query,
  onClose,
  returnFocus,
}: {
  query: string;
  onClose(): void;
  returnFocus(): void;
}): ReactNode {
  const { saveView } = useTrailActions();
  return (
    <Dialog
      title="Save this view"
      description="It appears under Views."
      isOpen
      onOpenChange={onClose}
      returnFocus={returnFocus}
    >
      <ActionForm
        fields={FIELDS}
        submit={(edits) => saveView({ name: "", shared: false, ...edits, query })}
        onSuccess={() => {
          toast("View saved");
          onClose();
        }}
        footer={({ isPending }) => (
          <div className="flex justify-end gap-2">
            <Button onClick={onClose}>Cancel</Button>
            <Button type="submit" variant="primary" disabled={isPending}>
              Save
            </Button>
          </div>
        )}
      />
    </Dialog>
  );
}
