import clsx from "clsx";
import { forwardRef, type ComponentPropsWithoutRef } from "react";

const VARIANTS = {
  primary: "bg-accent text-on-accent shadow-xs hover:brightness-110",
  secondary: "border border-line-strong bg-surface shadow-xs hover:bg-subtle",
  ghost: "text-muted hover:bg-subtle hover:text-ink",
  removal: "border border-removed/40 bg-removed-soft text-removed hover:border-removed",
};

export type Variant = keyof typeof VARIANTS;

/** For links that should look like buttons. */
export function buttonClass(variant: Variant = "secondary", isIcon = false): string {
  return clsx(
    "inline-flex h-8 shrink-0 items-center justify-center gap-1.5 rounded-md font-medium whitespace-nowrap transition-colors disabled:pointer-events-none disabled:opacity-50 [&_svg]:size-3.5 [&_svg]:shrink-0",
    isIcon ? "w-8" : "px-3",
    VARIANTS[variant],
  );
}

interface ButtonProps extends ComponentPropsWithoutRef<"button"> {
  variant?: Variant;
  isIcon?: boolean;
}

// React 18 passes a ref on only through forwardRef.
export const Button = forwardRef<HTMLButtonElement, ButtonProps>(function Button(
  { variant, isIcon, className, ...props },
  ref,
) {
  return (
    <button
      ref={ref}
      type="button"
      className={clsx(buttonClass(variant, isIcon), className)}
      {...props}
    />
  );
});
