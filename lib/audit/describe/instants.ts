import { TZDate } from "@date-fns/tz";
import { format, isValid, parseISO } from "date-fns";

const TIMESTAMP = /^([1-9]\d{3}-\d\d-\d\dT\d\d:\d\d:\d\d)(\.\d+)?(Z|[+-]\d\d:\d\d)?$/;

function inWords(text: string, zone: string, isPrecise: boolean): string | undefined {
  const [, clock, fraction = "", offset] = TIMESTAMP.exec(text) ?? [];
  if (!clock) return undefined;
  const instant = parseISO(clock + (offset ?? "Z"));
  if (!isValid(instant)) return undefined;
  // Without an offset nobody knows which instant is meant, so its clock is left as it is.
  const shown = format(new TZDate(instant, offset ? zone : "UTC"), "MMM d, yyyy, HH:mm:ss");
  return `${shown}${isPrecise ? fraction : ""}${offset ? "" : " (no zone)"}`;
}

/**
 * An ISO timestamp as people read it in `zone`, or undefined for any other text.
 * It never reads the same as a different value `beside` it, which would hide a change.
 */
export function readableInstant(text: string, zone: string, beside = ""): string | undefined {
  for (const isPrecise of [false, true]) {
    const shown = inWords(text, zone, isPrecise);
    if (text === beside || shown !== inWords(beside, zone, isPrecise)) return shown;
  }
  return undefined;
}
