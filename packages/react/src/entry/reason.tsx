import type { ReactNode } from "react";

export function Reason({ reason }: { reason: string | null }): ReactNode {
  if (!reason) return null;
  return (
    <blockquote className="border-l-2 border-line-strong pl-3 wrap-anywhere whitespace-pre-line">
      <span className="text-muted">Reason:</span> {reason}
    </blockquote>
  );
}
