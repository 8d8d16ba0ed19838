"use client";

import clsx from "clsx";
import { useState, type KeyboardEvent, type PointerEvent, type ReactNode } from "react";
import { wallClock, type Precision } from "../../../../lib/audit/describe/instants";
import { countOf } from "../../../../lib/audit/describe/words";
import type { Histogram } from "../../../../lib/audit/read/results/histogram";
import { useZone, useFormatTime } from "../ui/time";
import { useFilter } from "./filter-state";

const PRECISIONS: Record<Histogram["unit"], Precision> = {
  second: "secondOfYear",
  minute: "minuteOfYear",
  hour: "minuteOfYear",
  day: "day",
  week: "day",
  month: "month",
  year: "year",
};

/** The bar that is pointed at, and the one where a drag or a shifted arrow began. */
type Selection = { at: number; anchor?: number };

export function HistogramChart({
  unit,
  bars,
  isWhole,
}: Histogram & { isWhole: boolean }): ReactNode {
  const { change } = useFilter();
  const zone = useZone();
  const formatTime = useFormatTime();
  const [selection, setSelection] = useState<Selection>();
  const highest = Math.max(1, ...bars.map(({ count }) => count));
  const clamp = (index: number): number => Math.min(Math.max(index, 0), bars.length - 1);
  const ends = selection ? [selection.at, selection.anchor ?? selection.at] : [];
  const selected = bars.slice(Math.min(...ends), Math.max(...ends) + 1);
  const format = (instant = ""): string => formatTime(instant, PRECISIONS[unit]);

  function narrow(): void {
    const [from, to] = [selected[0]?.from, selected.at(-1)?.to];
    setSelection(undefined);
    if (!from || !to) return;
    const isWholeDays = !["second", "minute", "hour"].includes(unit);
    const bound = (instant: string): string[] => [
      isWholeDays ? wallClock(instant, zone).slice(0, 10) : instant,
    ];
    change({ from: bound(from), to: bound(to), tz: [zone], last: [] });
  }

  function barAt({ clientX, currentTarget }: PointerEvent): number {
    const { left, width } = currentTarget.getBoundingClientRect();
    return clamp(Math.floor(((clientX - left) / width) * bars.length));
  }

  function onKeyDown(event: KeyboardEvent): void {
    const at = selection?.at ?? bars.length - 1;
    const next = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: bars.length }[event.key];
    if (next !== undefined)
      setSelection({
        at: clamp(next),
        anchor: event.shiftKey ? (selection?.anchor ?? at) : undefined,
      });
    else if (event.key === "Enter") narrow();
    else return;
    event.preventDefault();
  }

  const total = selected.reduce((sum, { count }) => sum + count, 0);
  const span = [
    ...new Set([selected[0], selected.at(-1)].map((bar) => bar && format(bar.from))),
  ].join(" – ");
  const caption = selection
    ? `${span}: ${countOf(total, "entry", "entries")}`
    : isWhole
      ? `Entries per ${unit}. Drag to narrow.`
      : `The newest entries per ${unit}. Older ones are not charted.`;
  return (
    <div className="mb-3">
      <div
        role="slider"
        tabIndex={0}
        aria-label="Entries over time. Shift and the arrow keys select, and Enter narrows."
        aria-valuemin={0}
        aria-valuemax={bars.length - 1}
        aria-valuenow={selection?.at ?? bars.length - 1}
        aria-valuetext={caption}
        onKeyDown={onKeyDown}
        onBlur={() => setSelection(undefined)}
        onPointerDown={(event) => {
          if (event.button !== 0) return;
          event.currentTarget.setPointerCapture(event.pointerId);
          setSelection({ at: barAt(event), anchor: barAt(event) });
        }}
        onPointerMove={(event) => setSelection({ anchor: selection?.anchor, at: barAt(event) })}
        onPointerUp={() => selection?.anchor !== undefined && narrow()}
        onPointerLeave={() => setSelection(undefined)}
        className="flex h-14 cursor-col-resize touch-pan-y border-b select-none"
      >
        {bars.map((bar) => (
          <div
            key={bar.from}
            className={clsx(
              "flex flex-1 items-end justify-center sm:px-px",
              selected.includes(bar) && "bg-accent-soft",
            )}
          >
            <div
              className={clsx(
                "w-full max-w-10 rounded-t-xs",
                selected.includes(bar) ? "bg-accent-ink" : "bg-accent-ink/45",
              )}
              style={{ height: bar.count > 0 ? `max(2px, ${(100 * bar.count) / highest}%)` : 0 }}
            />
          </div>
        ))}
      </div>
      <div className="mt-1 flex flex-wrap justify-between gap-x-2 text-xs text-muted tabular-nums">
        <span>{format(bars[0]?.from)}</span>
        <span
          className={clsx(
            "max-sm:order-last max-sm:w-full max-sm:text-center",
            selection && "font-medium text-ink",
          )}
        >
          {caption}
        </span>
        <span>{format(bars.at(-1)?.from)}</span>
      </div>
    </div>
  );
}
