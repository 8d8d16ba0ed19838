import type { ReactNode } from "react";

function initials(name: string): string {
  const words = name.split(/\s+/).filter(Boolean).slice(0, 2);
  return words.map((word) => [...word][0]?.toUpperCase()).join("");
}

export function Avatar({ name, icon }: { name: string; icon?: ReactNode }): ReactNode {
  return (
    <span
      aria-hidden
      className="grid size-6 shrink-0 place-items-center rounded-full bg-accent-soft text-[10px] font-semibold text-accent-ink has-[svg]:bg-subtle has-[svg]:text-muted [&_svg]:size-3.5"
    >
      {icon ?? initials(name)}
    </span>
  );
}
