import type { ReactNode } from "react";
import { WEEKDAYS, type DayHours } from "@/lib/forms/form";
import type { ControlProps } from "./control-props";
import { Switch } from "./switch";

const CLOSED: DayHours = { enabled: false, open: "09:00", close: "17:00" };

export function HoursInput({
  label,
  value,
  onChange,
}: ControlProps<Record<string, DayHours>>): ReactNode {
  return (
    <div role="group" aria-label={label} className="space-y-1.5">
      {Object.entries(WEEKDAYS).map(([key, name]) => {
        const day = value[key] ?? CLOSED;
        const set = (part: Partial<DayHours>): void =>
          onChange({ ...value, [key]: { ...day, ...part } });
        const time = (edge: "open" | "close"): ReactNode => (
          <input
            type="time"
            aria-label={`${name} ${edge}s`}
            value={day[edge]}
            onChange={({ target }) => set({ [edge]: target.value })}
            className="input w-auto"
          />
        );
        return (
          <div key={key} className="flex min-h-8 flex-wrap items-center gap-x-2">
            <label className="flex w-32 items-center gap-2">
              <Switch checked={day.enabled} onChange={(enabled) => set({ enabled })} /> {name}
            </label>
            {day.enabled ? (
              <div className="flex items-center gap-2 text-muted *:text-ink">
                {time("open")} to {time("close")}
              </div>
            ) : (
              <span className="text-muted">Closed</span>
            )}
          </div>
        );
      })}
    </div>
  );
}
