import type { ReactNode } from "react";
import type { EncodingChoice } from "../report";

interface EncodingPickerProps {
  choices: EncodingChoice[];
  value: string;
  disabled: boolean;
  onChoose(name: string): void;
}

export function EncodingPicker({
  choices,
  value,
  disabled,
  onChoose,
}: EncodingPickerProps): ReactNode {
  return (
    <div className="flex gap-x-4 gap-y-1 max-sm:flex-col sm:items-center">
      <label htmlFor="encoding" className="w-32 shrink-0 text-muted">
        Encoding
      </label>
      <select
        id="encoding"
        value={value}
        disabled={disabled}
        onChange={({ target }) => onChoose(target.value)}
        className="h-8 input sm:max-w-sm"
      >
        {choices.map(({ name, sample }) => (
          <option key={name} value={name}>
            {name}: {sample}
          </option>
        ))}
      </select>
    </div>
  );
}
