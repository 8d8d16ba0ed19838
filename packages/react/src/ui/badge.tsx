import clsx from "clsx";
import type { ComponentProps, ReactNode } from "react";

export function Badge({ className, ...props }: ComponentProps<"span">): ReactNode {
  return (
    <span
      className={clsx(
        "inline-flex max-w-full items-center gap-1 rounded-md bg-subtle px-1.5 py-0.5 text-xs font-medium whitespace-nowrap [&_svg]:size-3 [&_svg]:shrink-0 [&_svg]:text-muted",
        className,
      )}
      {...props}
    />
  );
}
