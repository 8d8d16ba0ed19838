import clsx from "clsx";
import { ChevronDown } from "lucide-react";
import type { ComponentProps, ReactNode } from "react";
import { Button } from "../ui/button";

interface FilterButtonProps extends ComponentProps<"button"> {
  label: string;
  chosen?: string;
}

export function FilterButton({ label, chosen, ...props }: FilterButtonProps): ReactNode {
  return (
    <Button
      {...props}
      className={clsx("max-w-full", chosen && "border-accent/50! bg-accent-soft!")}
    >
      {label}
      {chosen && <span className="max-w-52 truncate text-accent-ink">{chosen}</span>}
      <ChevronDown className="text-muted" />
    </Button>
  );
}
