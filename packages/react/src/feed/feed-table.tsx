"use client";

import { useTable } from "@tanstack/react-table";
import clsx from "clsx";
import { Columns3 } from "lucide-react";
import { Fragment, useState, type ReactNode } from "react";
import { Button } from "../ui/button";
import { Checklist } from "../ui/checklist";
import { Popover } from "../ui/popover";
import { setPreference } from "../../../../components/ui/preferences";
import { COLUMNS, columns, features, type FeedRow } from "./feed-columns";

// The sentence is the link to the entry, so it always stays.
const HIDEABLE = Object.entries(COLUMNS)
  .filter(([id]) => id !== "summary")
  .map(([value, { header }]) => ({ value, label: header }));

interface FeedTableProps {
  rows: FeedRow[];
  hiddenColumns: string[];
  hasTenants: boolean;
  /** What goes under a row, by its entry's id. */
  notes: Record<string, ReactNode>;
}

export function FeedTable({ rows, hiddenColumns, hasTenants, notes }: FeedTableProps): ReactNode {
  const [hidden, setHidden] = useState(hiddenColumns);
  const offered = HIDEABLE.filter(({ value }) => hasTenants || value !== "tenant");
  const columnVisibility: Record<string, boolean> = {
    tenant: false,
    ...Object.fromEntries(offered.map(({ value }) => [value, !hidden.includes(value)])),
  };
  const table = useTable({
    features,
    columns,
    data: rows,
    getRowId: ({ entry }) => entry.id,
    state: { columnVisibility },
  });

  function show(chosen: string[]): void {
    const next = offered.map(({ value }) => value).filter((id) => !chosen.includes(id));
    setHidden(next);
    setPreference("hidden-columns", next.join() || "none");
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
          <Checklist
            label="Columns"
            options={offered}
            chosen={Object.keys(columnVisibility).filter((id) => columnVisibility[id])}
            onChange={show}
          />
        </Popover>
      </div>
      <table aria-label="Audit log entries" className="w-full table-fixed text-left @max-4xl:block">
        <thead className="border-b bg-canvas text-xs text-muted @max-4xl:sr-only">
          {table.getHeaderGroups().map((group) => (
            <tr key={group.id}>
              {group.headers.map((header) => (
                <th
                  key={header.id}
                  className={clsx("px-3 py-2 font-medium", COLUMNS[header.id]?.width)}
                >
                  <table.FlexRender header={header} />
                </th>
              ))}
            </tr>
          ))}
        </thead>
        <tbody data-feed-rows className="divide-y @max-4xl:block">
          {table.getRowModel().rows.map((row) => (
            <Fragment key={row.id}>
              <tr
                className={clsx(
                  "relative grid-cols-[minmax(0,1fr)_auto] items-center gap-2 hover:bg-canvas @max-4xl:grid @max-4xl:p-3",
                  row.original.isNested && "bg-canvas shadow-[inset_3px_0_0_var(--color-accent)]",
                )}
              >
                {row.getVisibleCells().map((cell) => (
                  <td
                    key={cell.id}
                    className={clsx("min-w-0 @4xl:px-3 @4xl:py-1.5", COLUMNS[cell.column.id]?.card)}
                  >
                    <table.FlexRender cell={cell} />
                  </td>
                ))}
              </tr>
              {notes[row.id] && (
                <tr className="bg-canvas shadow-[inset_3px_0_0_var(--color-accent)] @max-4xl:block">
                  <td colSpan={row.getVisibleCells().length} className="px-3 py-2 text-muted">
                    {notes[row.id]}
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
