import type { ReactNode } from "react";

export function Skeleton({ rows = 8 }: { rows?: number }): ReactNode {
  return (
    <div
      role="status"
      aria-label="Loading"
      className="divide-y rounded-lg border motion-safe:animate-pulse"
    >
      {Array.from({ length: rows }, (_, row) => (
        <div key={row} className="flex items-center gap-4 px-4 py-4">
          <div className="size-6 rounded-full bg-subtle" />
          <div className="h-3 w-24 rounded bg-subtle" />
          <div className="h-3 rounded bg-subtle" style={{ width: `${30 + ((row * 17) % 30)}%` }} />
        </div>
      ))}
    </div>
  );
}
