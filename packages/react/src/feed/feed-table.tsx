"use client";

import clsx from "clsx";
import { Columns3 } from "lucide-react";
import { Fragment, useState, type ReactNode } from "react";
import { Button } from "../ui/button";
import { Checklist } from "../ui/checklist";
import { Popover } from "../ui/popover";
import { COLUMNS, type FeedRow } from "./feed-columns";

// The sentence is the link to the entry, so it always stays.
const HIDEABLE = Object.entries(COLUMNS)
  .filter(([id]) => id !== "summary")
  .map(([value, { header }]) => ({ value, label: header }));

export interface ColumnChoice {
  /** Those that are hidden at first. */
  hidden: string[];
  remember?(hidden: string[]): void;
}

interface FeedTableProps {
  rows: FeedRow[];
  choice?: ColumnChoice;
  hasTenants: boolean;
  /** What goes under a row, by its entry's id. */
  notes: Record<string, ReactNode>;
}

export function FeedTable({ rows, choice, hasTenants, notes }: FeedTableProps): ReactNode {
  const [hidden, setHidden] = useState(choice?.hidden ?? ["address"]);
  const offered = HIDEABLE.filter(({ value }) => hasTenants || value !== "tenant");
  const chosen = offered.map(({ value }) => value).filter((id) => !hidden.includes(id));
  const columns = Object.entries(COLUMNS).filter(([id]) => id === "summary" || chosen.includes(id));

  function show(ticked: string[]): void {
    const next = offered.map(({ value }) => value).filter((id) => !ticked.includes(id));
    setHidden(next);
    choice?.remember?.(next);
  }

  return (
    <div className="@container relative overflow-hidden rounded-lg border">
      <div className="top-0 right-1 z-10 text-right @max-4xl:border-b @max-4xl:bg-canvas @4xl:absolute">
        <Popover
          label="Columns"
          trigger={
            <Button variant="ghost" className="text-xs">
              <Columns3 /> Columns
            </Button>
          }
          className="w-44"
        >
          <Checklist label="Columns" options={offered} chosen={chosen} onChange={show} />
        </Popover>
      </div>
      <table aria-label="Audit log entries" className="w-full table-fixed text-left @max-4xl:block">
        <thead className="border-b bg-canvas text-xs text-muted @max-4xl:sr-only">
          <tr>
            {columns.map(([id, { header, width }]) => (
              <th key={id} className={clsx("px-3 py-2 font-medium", width)}>
                {header}
              </th>
            ))}
          </tr>
        </thead>
        <tbody data-feed-rows className="divide-y @max-4xl:block">
          {rows.map((row) => (
            <Fragment key={row.entry.id}>
              <tr
                className={clsx(
                  "relative grid-cols-[minmax(0,1fr)_auto] items-center gap-2 hover:bg-canvas @max-4xl:grid @max-4xl:p-3",
                  row.isNested && "bg-canvas shadow-[inset_3px_0_0_var(--color-accent)]",
                )}
              >
                {columns.map(([id, { card, cell }]) => (
                  <td key={id} className={clsx("min-w-0 @4xl:px-3 @4xl:py-1.5", card)}>
                    {cell(row)}
                  </td>
                ))}
              </tr>
              {notes[row.entry.id] && (
                <tr className="bg-canvas shadow-[inset_3px_0_0_var(--color-accent)] @max-4xl:block">
                  <td colSpan={columns.length} className="px-3 py-2 text-muted">
                    {notes[row.entry.id]}
                  </td>
                </tr>
              )}
            </Fragment>
          ))}
        </tbody>
      </table>
    </div>
  );
}
