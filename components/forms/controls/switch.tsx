import type { ComponentProps, ReactNode } from "react";

interface SwitchProps extends Omit<ComponentProps<"input">, "onChange"> {
  onChange(isOn: boolean): void;
}

export function Switch({ onChange, ...props }: SwitchProps): ReactNode {
  return (
    <input
      {...props}
      type="checkbox"
      role="switch"
      onChange={(event) => onChange(event.target.checked)}
      className="relative my-1.5 block h-5 w-9 shrink-0 cursor-pointer appearance-none rounded-full bg-line-strong transition-colors before:absolute before:top-0.5 before:left-0.5 before:size-4 before:rounded-full before:bg-on-accent before:shadow-sm before:transition-transform checked:bg-accent checked:before:translate-x-4"
    />
  );
}
