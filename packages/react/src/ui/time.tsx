"use client";

import { createContext, useContext, useMemo, type ReactNode } from "react";
import { formatInstant, type Precision } from "../../../../lib/audit/describe/instants";

const TimeContext = createContext<{ zone: string; locale?: string }>({ zone: "UTC" });

export function TimeProvider({
  zone,
  locale,
  children,
}: {
  zone: string;
  locale?: string;
  children: ReactNode;
}): ReactNode {
  const value = useMemo(() => ({ zone, locale }), [zone, locale]);
  return <TimeContext.Provider value={value}>{children}</TimeContext.Provider>;
}

export function useZone(): string {
  return useContext(TimeContext).zone;
}

export function useLocale(): string | undefined {
  return useContext(TimeContext).locale;
}

export type FormatTime = (instant: string, show: Precision, zone?: string) => string;

/** In the viewer's locale, and in their zone unless another is given. */
export function useFormatTime(): FormatTime {
  const { zone, locale } = useContext(TimeContext);
  return (instant, show, other = zone) => formatInstant(instant, show, other, locale);
}

interface TimeProps {
  instant: string;
  show: Precision;
  className?: string;
}

export function Time({ instant, show, className }: TimeProps): ReactNode {
  const zone = useZone();
  const format = useFormatTime();
  return (
    <time dateTime={instant} title={`${format(instant, "exact")} ${zone}`} className={className}>
      {format(instant, show)}
    </time>
  );
}

export function ZoneName(): ReactNode {
  return useZone().replaceAll("_", " ");
}
