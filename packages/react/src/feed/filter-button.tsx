import clsx from "clsx";
import { ChevronDown } from "lucide-react";
import { forwardRef, type ComponentPropsWithoutRef } from "react";
import { Button } from "../ui/button";

interface FilterButtonProps extends ComponentPropsWithoutRef<"button"> {
  label: string;
  chosen?: string;
}

export const FilterButton = forwardRef<HTMLButtonElement, FilterButtonProps>(function FilterButton(
  { label, chosen, ...props },
  ref,
) {
  return (
    <Button
      {...props}
      ref={ref}
      className={clsx("max-w-full", chosen && "border-accent/50! bg-accent-soft!")}
    >
      {label}
      {chosen && <span className="max-w-52 truncate text-accent-ink">{chosen}</span>}
      <ChevronDown className="text-muted" />
    </Button>
  );
});
