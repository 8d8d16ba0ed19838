"use client";

import { forwardRef, useContext, type ReactNode } from "react";
import { TrailContext } from "../trail";

/** The package's styles apply only inside this, so each dialog's portal needs one too. */
export const Scope = forwardRef<HTMLDivElement, { children: ReactNode }>(function Scope(
  { children },
  ref,
) {
  const theme = useContext(TrailContext)?.theme;
  return (
    <div
      ref={ref}
      className="trailbook"
      style={{ colorScheme: theme === "system" ? "light dark" : theme }}
    >
      {children}
    </div>
  );
});
