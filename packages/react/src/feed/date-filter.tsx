"use client";

import type { ReactNode, SubmitEvent } from "react";
import { wallClock } from "../../../../lib/audit/describe/instants";
import { Button } from "../ui/button";
import { ClosePopover, Popover } from "../ui/popover";
import { useZone, useFormatTime, type FormatTime } from "../ui/time";
import { FilterButton } from "./filter-button";
import { useFilter } from "./filter-state";

const SPANS = {
  "1h": "Last hour",
  "24h": "Last 24 hours",
  "7d": "Last 7 days",
  "30d": "Last 30 days",
  "90d": "Last 90 days",
};

function boundText(bound: string, format: FormatTime): string {
  return bound.length === 10 ? format(bound, "day", "UTC") : format(bound, "minuteOfYear");
}

function rangeText(from: string | null, to: string | null, format: FormatTime): string | undefined {
  if (from && to)
    return from === to
      ? boundText(from, format)
      : `${boundText(from, format)} – ${boundText(to, format)}`;
  if (from) return `from ${boundText(from, format)}`;
  return to ? `until ${boundText(to, format)}` : undefined;
}

/** The first and last day of the calendar quarter so many quarters ago. */
function quarter(ago: number, zone: string): [first: string, last: string] {
  const today = new Date(`${wallClock(Date.now(), zone)}Z`);
  const year = today.getUTCFullYear();
  const month = (Math.floor(today.getUTCMonth() / 3) - ago) * 3;
  const day = (instant: number): string => new Date(instant).toISOString().slice(0, 10);
  return [day(Date.UTC(year, month, 1)), day(Date.UTC(year, month + 3, 0))];
}

export function DateFilter(): ReactNode {
  const { filter, change } = useFilter();
  const zone = useZone();
  const format = useFormatTime();
  const [from, to, span] = [filter.get("from"), filter.get("to"), filter.get("last")];

  // The zone goes into the address with the dates, so that a shared link selects the same entries.
  const setRange = (first: string, last: string): void =>
    change({
      last: [],
      from: first ? [first] : [],
      to: last ? [last] : [],
      tz: first || last ? [zone] : [],
    });

  function submit(event: SubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    // React would pass it through the portal to a form of the host's.
    event.stopPropagation();
    const form = new FormData(event.currentTarget);
    const [first, last] = [String(form.get("from")), String(form.get("to"))];
    if (first && last && first > last) setRange(last, first);
    else setRange(first, last);
  }

  return (
    <Popover
      label="Date range"
      trigger={
        <FilterButton
          label="Date"
          chosen={span ? (Reflect.get(SPANS, span) ?? `Last ${span}`) : rangeText(from, to, format)}
        />
      }
      className="w-80"
    >
      <div className="grid grid-cols-2 border-b p-1">
        {Object.entries(SPANS).map(([value, label]) => (
          <ClosePopover
            key={value}
            className="menu-item"
            onClick={() => change({ last: [value], from: [], to: [], tz: [] })}
          >
            {label}
          </ClosePopover>
        ))}
        {["This quarter", "Last quarter"].map((label, ago) => (
          <ClosePopover
            key={label}
            className="menu-item"
            onClick={() => setRange(...quarter(ago, zone))}
          >
            {label}
          </ClosePopover>
        ))}
        <ClosePopover className="menu-item" onClick={() => setRange("", "")}>
          All time
        </ClosePopover>
      </div>
      <form onSubmit={submit} className="grid grid-cols-2 gap-2 p-3">
        <label className="text-xs text-muted">
          From
          <input
            type="date"
            name="from"
            min="1970-01-01"
            max="9999-12-31"
            defaultValue={from?.slice(0, 10)}
            className="mt-1 input text-sm text-ink"
          />
        </label>
        <label className="text-xs text-muted">
          To
          <input
            type="date"
            name="to"
            min="1970-01-01"
            max="9999-12-31"
            defaultValue={to?.slice(0, 10)}
            className="mt-1 input text-sm text-ink"
          />
        </label>
        <Button type="submit" variant="primary" className="col-span-2">
          Apply
        </Button>
      </form>
    </Popover>
  );
}
