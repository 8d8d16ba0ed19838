import { tzOffset } from "@date-fns/tz";
import { z } from "zod";
import { QueryError } from "../../shared/query-error";

const DAY_MS = 86_400_000;
const SPAN_UNITS: Record<string, number> = { m: 60_000, h: 3_600_000, d: DAY_MS };
const DATE = z.iso.date();
const INSTANT = z.iso.datetime({ offset: true });

export function isTimeZone(zone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat("en", { timeZone: zone }));
  } catch {
    return false;
  }
}

export const timeBound = z
  .string()
  // RFC 3339 allows lower case and a space for the T; an unescaped + arrives as a space too.
  .overwrite((text) =>
    text
      .trim()
      .toUpperCase()
      .replace(/^(.{10}) /, "$1T")
      .replace(" ", "+"),
  )
  .refine(
    (text) => text >= "1000" && (DATE.safeParse(text).success || INSTANT.safeParse(text).success),
    "must be a date such as 2026-03-01, or a time with its offset such as 2026-03-01T09:30:00Z",
  );

// Clocks may skip midnight or strike it twice, and TZDate settles that by the server's own zone.
export function startOfDay(date: string, zone: string, daysLater = 0): Date {
  const midnight = Date.parse(date) + daysLater * DAY_MS;
  const offsetAt = (time: number): number => Math.round(tzOffset(zone, new Date(time)) * 60_000);
  const candidates = [-DAY_MS, 0, DAY_MS].map((shift) => midnight - offsetAt(midnight + shift));
  return new Date(Math.min(...candidates.filter((time) => time + offsetAt(time) >= midnight)));
}

const isDate = (bound: string): boolean => bound.length === 10;

/** The first and last millisecond of a range. A date covers its whole day in `tz`. */
export function timeRange({
  from,
  to,
  last: span,
  tz = "UTC",
}: {
  from?: string;
  to?: string;
  last?: string;
  tz?: string;
}): { first?: Date; last?: Date } {
  const first = from ? (isDate(from) ? startOfDay(from, tz) : new Date(from)) : undefined;
  const last = to
    ? new Date(isDate(to) ? startOfDay(to, tz, 1).getTime() - 1 : Date.parse(to))
    : undefined;
  if (first && last && first > last) {
    throw new QueryError(`"from" (${from}) is after "to" (${to}). Swap them.`);
  }
  // Parsing drops what is finer than a millisecond, which would let in an entry just before `from`.
  const isMidMillisecond = first && /\.\d{3}0*[1-9]/.test(from ?? "");
  const starts = [
    ...(first ? [first.getTime() + (isMidMillisecond ? 1 : 0)] : []),
    ...(span ? [Date.now() - parseInt(span) * (SPAN_UNITS[span.slice(-1)] ?? 0)] : []),
  ];
  return { first: starts.length > 0 ? new Date(Math.max(...starts)) : undefined, last };
}
