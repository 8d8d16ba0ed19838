import type { ReactNode } from "react";
import type { Control, DayHours, Step } from "@/lib/forms/form";
import { Checklist } from "../../../packages/react/src/ui/checklist";
import type { ControlProps } from "./control-props";
import { HoursInput } from "./hours-input";
import { MatrixInput } from "./matrix-input";
import { PairsInput, type Pair } from "./pairs-input";
import { SecretInput } from "./secret-input";
import { StepsInput } from "./steps-input";
import { Switch } from "./switch";
import { TagsInput } from "./tags-input";

export function FieldControl({
  control,
  ...props
}: ControlProps & { control: Control }): ReactNode {
  const { label, value, onChange, input } = props;
  const typed = {
    ...input,
    value: String(value),
    onChange: (event: { target: { value: string } }) => onChange(event.target.value),
  };
  switch (control.kind) {
    case "text":
      return (
        <input
          {...typed}
          inputMode={control.inputMode}
          placeholder={control.placeholder}
          autoComplete="off"
          dir="auto"
          className="input"
        />
      );
    case "textarea":
      return (
        <textarea
          {...typed}
          dir="auto"
          className="block field-sizing-content max-h-96 input min-h-20 py-1.5"
        />
      );
    case "select":
      return (
        <select {...typed} className="h-8 input">
          {control.emptyLabel && <option value="">{control.emptyLabel}</option>}
          {control.options.map((option) => (
            <option key={option.value} value={option.value}>
              {option.label}
            </option>
          ))}
        </select>
      );
    case "switch":
      return <Switch {...input} checked={value === true} onChange={onChange} />;
    case "checklist":
      if (control.options.length === 0) return <p className="text-muted @xl:pt-1.5">None</p>;
      return (
        <div className="rounded-lg border border-line-strong">
          <Checklist
            label={label}
            options={control.options}
            chosen={value as string[]}
            onChange={onChange}
          />
        </div>
      );
    case "tags":
      return <TagsInput {...props} value={value as string[]} />;
    case "pairs":
      return <PairsInput {...props} value={value as Pair[]} keyLabel={control.keyLabel} />;
    case "password":
      return (
        <input {...typed} type="password" autoComplete={control.autoComplete} className="input" />
      );
    case "date":
      return <input {...typed} type="date" className="input w-auto" />;
    case "hours":
      return <HoursInput {...props} value={value as Record<string, DayHours>} />;
    case "steps":
      return <StepsInput {...props} value={value as Step[]} />;
    case "matrix":
      return <MatrixInput {...props} value={value as string[]} subjects={control.subjects} />;
    case "secret":
      return <SecretInput {...props} />;
  }
}
