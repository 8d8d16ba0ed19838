import { tzOffset } from "@date-fns/tz/tzOffset";
import { remember } from "./remember";

type Options = Intl.DateTimeFormatOptions;

const DAY: Options = { year: "numeric", month: "short", day: "numeric" };
const DAY_OF_YEAR: Options = { month: "short", day: "numeric" };
const MINUTE: Options = { hour: "2-digit", minute: "2-digit", hourCycle: "h23" };
const SECOND: Options = { ...MINUTE, second: "2-digit" };

// The day and the clock are formatted apart, since browsers join them with different words.
const PARTS = {
  year: [{ year: "numeric" }],
  month: [{ year: "numeric", month: "short" }],
  day: [DAY],
  minute: [DAY, MINUTE],
  second: [DAY, SECOND],
  exact: [DAY, { ...SECOND, fractionalSecondDigits: 3 }],
  minuteOfYear: [DAY_OF_YEAR, MINUTE],
  secondOfYear: [DAY_OF_YEAR, SECOND],
  clock: [SECOND],
} satisfies Record<string, Options[]>;

export type Precision = keyof typeof PARTS;

// Making a format takes far longer than using one.
const formatsFor = remember((key): Intl.DateTimeFormat[] => {
  const [precision, timeZone, locale] = key.split(" ");
  const parts: Options[] = PARTS[precision as Precision];
  return parts.map((part) => new Intl.DateTimeFormat(locale, { ...part, timeZone }));
});

export function formatInstant(
  instant: string,
  precision: Precision,
  zone: string,
  locale = "en-US",
): string {
  const date = new Date(instant);
  // A filter's bound comes from an address, so it may be anything.
  if (Number.isNaN(+date)) return instant;
  return formatsFor(`${precision} ${zone} ${locale}`)
    .map((format) => format.format(date))
    .join(", ");
}

/** What the zone's clocks read, as `2026-03-01T09:30:00`. */
export function wallClock(instant: string | number, zone: string): string {
  const date = new Date(instant);
  return new Date(+date + Math.round(tzOffset(zone, date) * 60_000)).toISOString().slice(0, 19);
}

const TIMESTAMP = /^([1-9]\d{3}-\d\d-\d\dT\d\d:\d\d:\d\d)(\.\d+)?(Z|[+-]\d\d:\d\d)?$/;

function inWords(
  text: string,
  zone: string,
  isPrecise: boolean,
  locale?: string,
): string | undefined {
  const [, clock, fraction = "", offset] = TIMESTAMP.exec(text) ?? [];
  // `Date` would read 30 February as a day in March.
  if (!clock || !new Date(`${clock}Z`).toJSON()?.startsWith(clock)) return undefined;
  // Without an offset nobody knows which instant is meant, so its clock is left as it is.
  const instant = clock + (offset ?? "Z");
  if (Number.isNaN(Date.parse(instant))) return undefined;
  const shown = formatInstant(instant, "second", offset ? zone : "UTC", locale);
  return `${shown}${isPrecise ? fraction : ""}${offset ? "" : " (no zone)"}`;
}

/**
 * An ISO timestamp as people read it in `zone`, or undefined for any other text.
 * It never reads the same as a different value `beside` it, which would hide a change.
 */
export function readableInstant(
  text: string,
  zone: string,
  beside = "",
  locale?: string,
): string | undefined {
  for (const isPrecise of [false, true]) {
    const shown = inWords(text, zone, isPrecise, locale);
    if (text === beside || shown !== inWords(beside, zone, isPrecise, locale)) return shown;
  }
  return undefined;
}
