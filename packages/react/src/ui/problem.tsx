import { TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";

export function Problem({ children }: { children: ReactNode }): ReactNode {
  return (
    <div role="alert" className="flex gap-2 rounded-md bg-problem-soft px-3 py-2 text-problem">
      <TriangleAlert className="mt-0.5 size-4 shrink-0" />
      <div className="min-w-0 wrap-anywhere">{children}</div>
    </div>
  );
}
