import type { ReactNode } from "react";
import { SECRET_IS_SET } from "@/lib/forms/form";
import { Button } from "../../../packages/react/src/ui/button";
import type { ControlProps } from "./control-props";

export function SecretInput({ value, onChange, input }: ControlProps): ReactNode {
  const isKept = value === SECRET_IS_SET;
  return (
    <div className="flex gap-2">
      <input
        {...input}
        type="password"
        autoComplete="new-password"
        placeholder={isKept ? "Set. Type to replace it." : "Not set"}
        value={isKept ? "" : String(value)}
        onChange={({ target }) => onChange(target.value)}
        className="input"
      />
      {isKept && <Button onClick={() => onChange("")}>Clear</Button>}
    </div>
  );
}
