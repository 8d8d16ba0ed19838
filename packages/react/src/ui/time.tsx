"use client";

import { TZDate } from "@date-fns/tz";
import { format } from "date-fns";
import { useRouter } from "next/navigation";
import { createContext, use, useEffect, type ReactNode } from "react";
import { setPreference } from "../../../../components/ui/preferences";

const ZoneContext = createContext("UTC");

/** The server learns the browser's zone from a cookie, so both render the same times. */
export function ZoneProvider({ zone, children }: { zone: string; children: ReactNode }): ReactNode {
  const router = useRouter();
  useEffect(() => {
    const actual = Intl.DateTimeFormat().resolvedOptions().timeZone;
    if (actual === zone) return;
    setPreference("zone", actual);
    router.refresh();
  }, [zone, router]);
  return <ZoneContext value={zone}>{children}</ZoneContext>;
}

export function useZone(): string {
  return use(ZoneContext);
}

export function formatIn(zone: string, instant: string | number, pattern: string): string {
  return format(new TZDate(new Date(instant), zone), pattern);
}

const PATTERNS = {
  clock: "HH:mm:ss",
  day: "MMM d, yyyy",
  minute: "MMM d, yyyy, HH:mm",
  exact: "MMM d, yyyy, HH:mm:ss.SSS",
};

interface TimeProps {
  instant: string;
  show: keyof typeof PATTERNS;
  className?: string;
}

export function Time({ instant, show, className }: TimeProps): ReactNode {
  const zone = useZone();
  return (
    <time
      dateTime={instant}
      title={`${formatIn(zone, instant, PATTERNS.exact)} ${zone}`}
      className={className}
    >
      {formatIn(zone, instant, PATTERNS[show])}
    </time>
  );
}

export function ZoneName(): ReactNode {
  return useZone().replaceAll("_", " ");
}
