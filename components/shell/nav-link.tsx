"use client";

import Link from "next/link";
import { usePathname } from "next/navigation";
import { useEffect, useRef, type ReactNode } from "react";

export function NavLink({
  href,
  covers,
  children,
}: {
  href: string;
  covers: string[];
  children: ReactNode;
}): ReactNode {
  const pathname = usePathname();
  const isCurrent = covers.some((path) => `${pathname}/`.startsWith(`${path}/`));
  const link = useRef<HTMLAnchorElement>(null);
  // On a laptop the last links lie below the sidebar's edge.
  useEffect(() => {
    const list = link.current?.closest("nav");
    if (!isCurrent || !link.current || !list) return;
    // Not scrollIntoView, after which Tab would start from here and miss the skip link.
    const hidden =
      link.current.getBoundingClientRect().bottom - list.getBoundingClientRect().bottom;
    if (hidden > 0) list.scrollTop += hidden + link.current.offsetHeight;
  }, [isCurrent]);
  return (
    <Link
      ref={link}
      href={href}
      prefetch={false}
      aria-current={isCurrent ? "page" : undefined}
      className="flex h-7.5 items-center gap-2.5 rounded-md px-2 font-medium text-muted hover:bg-line/60 hover:text-ink aria-[current]:bg-line/80 aria-[current]:text-ink max-lg:h-9 [&_svg]:size-4"
    >
      {children}
    </Link>
  );
}
