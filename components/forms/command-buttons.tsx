"use client";

import type { ReactNode } from "react";
import { toast } from "sonner";
import type { ActionResult } from "@/lib/access/action";
import type { FormField, FormValues, Outcome } from "@/lib/forms/form";
import { Button } from "../../packages/react/src/ui/button";
import { FormDialog } from "./form-dialog";
import { useOutcome } from "./use-outcome";

export interface CommandView {
  name: string;
  label: string;
  description: string;
  isRemoval: boolean;
  fields: FormField[];
}

export type CommandAction = (input: {
  resource: string;
  id: string;
  command: string;
  values: FormValues;
}) => Promise<ActionResult<Outcome>>;

interface CommandButtonsProps {
  recordName: string;
  target: { resource: string; id: string };
  commands: CommandView[];
  run: CommandAction;
}

export function CommandButtons({
  recordName,
  target,
  commands,
  run,
}: CommandButtonsProps): ReactNode {
  const [dialog, follow] = useOutcome();
  return (
    <>
      {commands.map(({ name, label, description, isRemoval, fields }) => (
        <FormDialog
          key={name}
          title={`${label}: ${recordName}`}
          description={description}
          trigger={<Button>{label}</Button>}
          fields={fields}
          submitLabel={label}
          variant={isRemoval ? "removal" : "primary"}
          submit={(values) => run({ ...target, command: name, values })}
          onSuccess={(outcome) => {
            toast("Done");
            follow(outcome);
          }}
        />
      ))}
      {dialog}
    </>
  );
}
