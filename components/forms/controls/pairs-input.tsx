import { Plus, X } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "../../../packages/react/src/ui/button";
import type { ControlProps } from "./control-props";

export type Pair = [key: string, value: string];

export function PairsInput({
  label,
  keyLabel,
  value: pairs,
  onChange,
}: ControlProps<Pair[]> & { keyLabel: string }): ReactNode {
  return (
    <div role="group" aria-label={label} className="space-y-2">
      {pairs.map(([key, value], index) => (
        <div key={index} className="flex gap-2">
          <input
            aria-label={`${keyLabel} ${index + 1}`}
            placeholder={keyLabel}
            value={key}
            onChange={({ target }) => onChange(pairs.with(index, [target.value, value]))}
            className="input basis-2/5"
          />
          <input
            aria-label={`Value ${index + 1}`}
            placeholder="Value"
            value={value}
            onChange={({ target }) => onChange(pairs.with(index, [key, target.value]))}
            className="input basis-3/5"
          />
          <Button
            variant="ghost"
            isIcon
            aria-label={`Remove ${keyLabel.toLowerCase()} ${index + 1}`}
            onClick={() => onChange(pairs.toSpliced(index, 1))}
          >
            <X />
          </Button>
        </div>
      ))}
      <Button onClick={() => onChange([...pairs, ["", ""]])}>
        <Plus /> Add {keyLabel.toLowerCase()}
      </Button>
    </div>
  );
}
