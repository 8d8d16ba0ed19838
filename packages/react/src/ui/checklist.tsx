"use client";

import { useState, type ReactNode } from "react";
import type { Option } from "../../../../lib/forms/form";

const SEARCHABLE_FROM = 9;
const MAX_SHOWN = 200;

interface ChecklistProps {
  label: string;
  options: Option[];
  chosen: string[];
  onChange(chosen: string[]): void;
}

export function Checklist({ label, options, chosen, onChange }: ChecklistProps): ReactNode {
  const [search, setSearch] = useState("");
  const matches = options.filter((option) =>
    `${option.label} ${option.hint ?? ""}`.toLowerCase().includes(search.toLowerCase()),
  );
  const toggle = (value: string, isChecked: boolean): void =>
    onChange(isChecked ? [...chosen, value] : chosen.filter((other) => other !== value));
  return (
    <div role="group" aria-label={label}>
      {options.length >= SEARCHABLE_FROM && (
        <input
          type="search"
          aria-label={`Find in ${label.toLowerCase()}`}
          placeholder="Find…"
          value={search}
          onChange={(event) => setSearch(event.target.value)}
          onKeyDown={(event) => event.key === "Enter" && event.preventDefault()}
          className="h-9 w-full rounded-t-lg border-b px-3 -outline-offset-2 placeholder:text-muted"
        />
      )}
      <div className="max-h-72 overflow-y-auto p-1">
        {matches.slice(0, MAX_SHOWN).map(({ value, label, hint }) => (
          <label key={value} className="menu-item">
            <input
              type="checkbox"
              className="size-3.5 shrink-0 accent-accent"
              checked={chosen.includes(value)}
              onChange={(event) => toggle(value, event.target.checked)}
            />
            <span className="truncate">{label}</span>
            {hint && (
              <span className="ml-auto truncate text-xs text-muted tabular-nums">{hint}</span>
            )}
          </label>
        ))}
        {matches.length === 0 && <p className="px-2 py-1.5 text-muted">Nothing to choose.</p>}
        {matches.length > MAX_SHOWN && (
          <p className="px-2 py-1.5 text-muted">Type to find the rest.</p>
        )}
      </div>
    </div>
  );
}
