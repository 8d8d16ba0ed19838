"use client";

import clsx from "clsx";
import { Menu, X } from "lucide-react";
import { usePathname } from "next/navigation";
import { useState, type ReactNode } from "react";
import { Button } from "../../packages/react/src/ui/button";

/** A column on a wide screen; on a narrow one, a bar that unfolds. */
export function SidebarFrame({
  brand,
  children,
}: {
  brand: ReactNode;
  children: ReactNode;
}): ReactNode {
  const pathname = usePathname();
  const [openedAt, setOpenedAt] = useState<string>();
  // Going to another page folds it again.
  if (openedAt && openedAt !== pathname) setOpenedAt(undefined);
  const isOpen = openedAt !== undefined;
  return (
    <header className="flex shrink-0 flex-col bg-canvas max-lg:border-b lg:sticky lg:top-0 lg:h-dvh lg:w-56 lg:border-r">
      <div className="flex h-14 shrink-0 items-center justify-between gap-2 px-4">
        {brand}
        <Button
          variant="ghost"
          isIcon
          aria-label="Menu"
          aria-expanded={isOpen}
          className="lg:hidden"
          onClick={() => setOpenedAt(isOpen ? undefined : pathname)}
        >
          {isOpen ? <X /> : <Menu />}
        </Button>
      </div>
      <div className={clsx("flex min-h-0 flex-1 flex-col", !isOpen && "max-lg:hidden")}>
        {children}
      </div>
    </header>
  );
}
