import { useId, type ReactNode } from "react";
import type { Json } from "@/lib/audit/entry";
import type { FormField } from "@/lib/forms/form";
import { FieldControl } from "./controls/field-control";
import { FieldValue } from "./field-value";

interface FieldRowProps {
  field: FormField;
  value: Json;
  error?: string;
  onChange(value: Json): void;
}

export function FieldRow({ field, value, error, onChange }: FieldRowProps): ReactNode {
  const id = useId();
  const { name, label, hint, isRequired, isFixed, control } = field;
  const input = {
    id,
    name,
    "aria-invalid": Boolean(error),
    "aria-describedby": `${id}-note`,
    "aria-required": isRequired,
  };
  return (
    <div className="grid gap-x-6 gap-y-1 @xl:grid-cols-[11rem_minmax(0,1fr)]">
      <div className="@xl:pt-1.5">
        <label htmlFor={id} className="font-medium">
          {label}
        </label>
        {isRequired && !isFixed && (
          <span aria-hidden className="text-muted">
            {" "}
            *
          </span>
        )}
      </div>
      <div className="min-w-0">
        {isFixed ? (
          <output id={id} className="block @xl:pt-1.5">
            <FieldValue control={control} value={value} />
          </output>
        ) : (
          <FieldControl
            control={control}
            label={label}
            value={value}
            onChange={onChange}
            input={input}
          />
        )}
        <div id={`${id}-note`} className="text-xs *:mt-1">
          {error && (
            <p role="alert" className="font-medium text-problem">
              {error}
            </p>
          )}
          {hint && <p className="text-muted">{hint}</p>}
        </div>
      </div>
    </div>
  );
}
