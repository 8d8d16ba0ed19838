"use client";

import { useRouter } from "next/navigation";
import { useEffect, type ReactNode } from "react";
import { TimeProvider } from "@/packages/react/src/ui/time";
import { setPreference } from "./preferences";

/** The server learns the browser's zone from a cookie, so both render the same times. */
export function ZoneProvider({ zone, children }: { zone: string; children: ReactNode }): ReactNode {
  const router = useRouter();
  useEffect(() => {
    const actual = Intl.DateTimeFormat().resolvedOptions().timeZone;
    if (actual === zone) return;
    setPreference("zone", actual);
    router.refresh();
  }, [zone, router]);
  return <TimeProvider zone={zone}>{children}</TimeProvider>;
}
