import { ArrowUp, Plus, X } from "lucide-react";
import type { ReactNode } from "react";
import { STEP_TYPES, type Step } from "@/lib/forms/form";
import { Button } from "../../../packages/react/src/ui/button";
import type { ControlProps } from "./control-props";

export function StepsInput({ label, value: steps, onChange }: ControlProps<Step[]>): ReactNode {
  return (
    <div role="group" aria-label={label} className="space-y-4 @xl:space-y-2">
      {steps.map((step, index) => (
        <div key={index} className="flex flex-wrap gap-x-2 gap-y-1">
          <select
            aria-label={`Step ${index + 1} type`}
            value={step.type}
            onChange={({ target }) => onChange(steps.with(index, { ...step, type: target.value }))}
            className="h-8 input w-auto"
          >
            {Object.entries(STEP_TYPES).map(([type, name]) => (
              <option key={type} value={type}>
                {name}
              </option>
            ))}
          </select>
          <div className="flex grow basis-72">
            <input
              aria-label={`Step ${index + 1} text`}
              value={step.text}
              onChange={({ target }) =>
                onChange(steps.with(index, { ...step, text: target.value }))
              }
              className="mr-1 input"
            />
            <Button
              variant="ghost"
              isIcon
              aria-label={`Move step ${index + 1} up`}
              disabled={index === 0}
              onClick={() => onChange(steps.toSpliced(index, 1).toSpliced(index - 1, 0, step))}
            >
              <ArrowUp />
            </Button>
            <Button
              variant="ghost"
              isIcon
              aria-label={`Remove step ${index + 1}`}
              onClick={() => onChange(steps.toSpliced(index, 1))}
            >
              <X />
            </Button>
          </div>
        </div>
      ))}
      <Button onClick={() => onChange([...steps, { type: "message", text: "" }])}>
        <Plus /> Add step
      </Button>
    </div>
  );
}
