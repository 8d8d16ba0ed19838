import { tzOffset } from "@date-fns/tz";
import { countOrdinals, ordinalsOf } from "../search-index/bitmap";
import type { Counted } from "./count-entries";
import type { Selection } from "./selection";
import { sql } from "../../shared/sql";
import { entriesDuring, type IndexedRange, type TimeRange } from "./ranges";
import { startOfDay, timeRange } from "../filter/time-range";

const MAX_BARS = 130;
const MINUTE_MS = 60_000;
const DAY_MS = 1440 * MINUTE_MS;
const UNITS = {
  second: 1000,
  minute: MINUTE_MS,
  hour: 60 * MINUTE_MS,
  day: DAY_MS,
  week: 7 * DAY_MS,
  month: 31 * DAY_MS,
  year: 366 * DAY_MS,
};

export interface Histogram {
  unit: keyof typeof UNITS;
  /** In order, with no gaps. `from` and `to` are each bar's first and last millisecond. */
  bars: { from: string; to: string; count: number }[];
}

/** The start of the unit that is `step` units after the one that holds `start`. */
function edgeAt(unit: Histogram["unit"], zone: string, start: Date, step: number): number {
  // Its UTC fields read as the zone's clocks did. Setting a local time instead would be ambiguous
  // in an hour that the clocks repeat.
  const wall = new Date(+start + Math.round(tzOffset(zone, start) * MINUTE_MS));
  const [year, month, day] = [wall.getUTCFullYear(), wall.getUTCMonth(), wall.getUTCDate()];
  const midnight = (...date: [year: number, month: number, day?: number]): number =>
    +startOfDay(new Date(Date.UTC(...date)).toISOString().slice(0, 10), zone);
  switch (unit) {
    case "year":
      return midnight(year + step, 0);
    case "month":
      return midnight(year, month + step);
    case "week":
      return midnight(year, month, day - ((wall.getUTCDay() + 6) % 7) + 7 * step);
    case "day":
      return midnight(year, month, day + step);
    default:
      return +start - +wall + (Math.floor(+wall / UNITS[unit]) + step) * UNITS[unit];
  }
}

function barEdges(unit: Histogram["unit"], zone: string, start: Date, end: Date): Date[] {
  const edges = [edgeAt(unit, zone, start, 0)];
  while (Number(edges.at(-1)) <= +end) edges.push(edgeAt(unit, zone, start, edges.length));
  // A zone that crosses the date line skips a day.
  return [...new Set(edges)].map((edge) => new Date(edge));
}

/** The times of the first and the last entry that was counted. */
async function findEnds(selection: Selection, { ranges }: Counted): Promise<number[]> {
  const times: number[] = [];
  for (const organizationId of selection.organizationIds) {
    const own = ranges.filter((range) => range.organizationId === organizationId);
    const ends: TimeRange[] = [own[0], own.at(-1)].filter((range) => range !== undefined);
    const ordinals = ends.flatMap((range, index) => {
      if (!("segment" in range)) return [];
      const [ordinal = 0] = ordinalsOf(range.bits, index === 0);
      return { segment: range.segment, ordinal };
    });
    // A counted gap has been narrowed to its entries.
    for (const range of ends) if (!("segment" in range)) times.push(range.from, range.until - 1);
    for (const { time } of await selection.index.keysAt(ordinals)) times.push(time);
  }
  return times;
}

/** For each edge, how many of the counted entries are earlier. */
async function countBefore(
  selection: Selection,
  { ranges }: Counted,
  edges: Date[],
): Promise<number[]> {
  const counts = edges.map(() => 0);
  const add = (edge: number, count: number): void =>
    void (counts[edge] = (counts[edge] ?? 0) + count);
  const splits: { range: IndexedRange; edge: number; time: number }[] = [];
  const times = edges.map(Number);
  for (const range of ranges) {
    if ("segment" in range) {
      times.forEach((time, edge) => {
        if (time >= range.until) add(edge, range.count);
        else if (time > range.from) splits.push({ range, edge, time });
      });
      continue;
    }
    const rows = await selection.select<{ bar: number; count: number }>(
      sql`select width_bucket(created_at, ${edges}::timestamptz[]) as bar, count(*)::int as count
          from ${entriesDuring(range)} where ${selection.where} group by 1`,
    );
    for (const { bar, count } of rows)
      for (let edge = bar; edge < edges.length; edge++) add(edge, count);
  }
  const ordinals = await selection.index.ordinalsAt(
    splits.map(({ range, time }) => ({ segment: range.segment, time })),
  );
  splits.forEach(({ range, edge }, index) => add(edge, countOrdinals(range.bits, ordinals[index])));
  return counts;
}

/** How the counted entries spread over time, in whole units of the calendar in `zone`. */
export async function histogram(
  selection: Selection,
  counted: Counted,
  zone: string,
): Promise<Histogram> {
  const ends = await findEnds(selection, counted);
  if (ends.length === 0) return { unit: "day", bars: [] };
  const span = { oldest: new Date(Math.min(...ends)), newest: new Date(Math.max(...ends)) };

  // The range that was asked for is shown whole, unless it is mostly empty space.
  const { first, last } = timeRange(selection.filter);
  const emptyMs = first ? +span.oldest - +first : 0;
  const start =
    counted.isExact && first && emptyMs > 0 && emptyMs < 366 * DAY_MS ? first : span.oldest;
  const end = new Date(Math.max(+span.newest, Math.min(Date.now(), +(last ?? Infinity))));
  const units = Object.keys(UNITS) as Histogram["unit"][];
  const unit = units.find((name) => (+end - +start) / UNITS[name] < MAX_BARS) ?? "year";

  const edges = barEdges(unit, zone, start, end);
  const before = await countBefore(selection, counted, edges);
  const bars = edges.slice(0, -1).map((from, index) => ({
    from: from.toISOString(),
    to: new Date(Number(edges[index + 1]) - 1).toISOString(),
    count: (before[index + 1] ?? 0) - (before[index] ?? 0),
  }));
  return { unit, bars };
}
