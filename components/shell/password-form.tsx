"use client";

import type { ReactNode } from "react";
import { toast } from "sonner";
import type { ActionResult } from "@/lib/access/action";
import type { FormField } from "@/lib/forms/form";
import { ActionForm } from "../forms/action-form";
import { Button } from "../../packages/react/src/ui/button";

export const NEW_PASSWORD: FormField = {
  name: "password",
  label: "New password",
  hint: "At least 12 characters.",
  isRequired: true,
  control: { kind: "password", autoComplete: "new-password" },
};

const CURRENT_PASSWORD: FormField = {
  name: "current",
  label: "Current password",
  isRequired: true,
  control: { kind: "password", autoComplete: "current-password" },
};

export function PasswordForm({
  change,
}: {
  change(input: { current: string; password: string }): Promise<ActionResult<void>>;
}): ReactNode {
  return (
    <ActionForm
      fields={[CURRENT_PASSWORD, NEW_PASSWORD]}
      submit={(edits) => change({ current: "", password: "", ...edits })}
      onSuccess={() => toast("Password changed")}
      footer={({ isPending }) => (
        <div className="flex justify-end border-t pt-4">
          <Button type="submit" variant="primary" disabled={isPending}>
            Change password
          </Button>
        </div>
      )}
    />
  );
}
