"use client";

import { useEffect, useRef, useState, type ReactNode, type SubmitEvent } from "react";
import type { ActionResult } from "@/lib/access/action";
import type { FormField, FormValues } from "@/lib/forms/form";
import { Problem } from "../../packages/react/src/ui/problem";
import { useAction } from "../ui/use-action";
import { useIsHydrated } from "../ui/use-is-hydrated";
import { FieldRow } from "./field-row";

interface ActionFormProps<Value> {
  fields: FormField[];
  values?: FormValues;
  /** Gets only the edited fields, or saving would undo someone else's change in this user's name. */
  submit?(edits: FormValues): Promise<ActionResult<Value>>;
  onSuccess(value: Value, edits: FormValues): void;
  footer(state: { isPending: boolean; isEdited: boolean; values: FormValues }): ReactNode;
}

/** Fields that are sent to a server action, with its errors beside them. Without `submit`, it is read-only. */
export function ActionForm<Value>({
  fields,
  values = {},
  submit,
  onSuccess,
  footer,
}: ActionFormProps<Value>): ReactNode {
  const form = useRef<HTMLFormElement>(null);
  const isHydrated = useIsHydrated();
  const { run, isPending, failure } = useAction();
  const [edits, setEdits] = useState<FormValues>({});

  useEffect(
    () => form.current?.querySelector<HTMLElement>("[aria-invalid=true]")?.focus(),
    [failure],
  );

  function onSubmit(event: SubmitEvent): void {
    event.preventDefault();
    if (!submit || isPending) return;
    run(
      () => submit(edits),
      (value) => {
        onSuccess(value, edits);
        // What was typed while the save was under way is kept.
        setEdits((latest) =>
          Object.fromEntries(Object.entries(latest).filter(([name, edit]) => edit !== edits[name])),
        );
      },
    );
  }

  const current = { ...values, ...edits };
  const shown = fields.filter(
    ({ shownWhen }) => shownWhen?.isOneOf.includes(String(current[shownWhen.field])) ?? true,
  );
  const isAboutFields = shown.some(({ name }) => failure?.fields?.[name]);
  return (
    <form ref={form} method="post" onSubmit={onSubmit} noValidate className="@container">
      <fieldset disabled={!submit || !isHydrated} className="min-w-0 space-y-4">
        {shown.map((field) => (
          <FieldRow
            key={field.name}
            field={field}
            value={edits[field.name] ?? values[field.name] ?? ""}
            error={failure?.fields?.[field.name]}
            onChange={(value) => setEdits((earlier) => ({ ...earlier, [field.name]: value }))}
          />
        ))}
        {failure && !isAboutFields && <Problem>{failure.error}</Problem>}
        {footer({ isPending, isEdited: Object.keys(edits).length > 0, values: current })}
      </fieldset>
    </form>
  );
}
