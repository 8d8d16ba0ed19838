"use client";

import { SearchX } from "lucide-react";
import { useDeferredValue, useState, type ReactNode } from "react";
import type { TableCoverage } from "@/lib/audit/coverage/coverage";
import { EmptyState } from "@/packages/react/src/ui/empty-state";
import { TableRow } from "./table-row";

const GROUPS = ["Needs attention", "Audited", "Left out", "Trailbook’s own"] as const;

function groupOf({ problems, isOwn, type }: TableCoverage): (typeof GROUPS)[number] {
  if (problems.length > 0) return "Needs attention";
  if (isOwn) return "Trailbook’s own";
  return type ? "Audited" : "Left out";
}

export function CoverageList({ tables }: { tables: TableCoverage[] }): ReactNode {
  const [search, setSearch] = useState("");
  const wanted = useDeferredValue(search).trim().toLowerCase();
  const found = tables.filter(({ name, secrets, lists }) =>
    [name, ...secrets, ...lists].some((text) => text.toLowerCase().includes(wanted)),
  );
  return (
    <div className="space-y-5">
      <input
        type="search"
        aria-label="Find a table"
        placeholder="Find a table, list or secret column"
        className="input sm:max-w-xs"
        value={search}
        onChange={({ target }) => setSearch(target.value)}
      />
      {GROUPS.map((group) => {
        const members = found.filter((table) => groupOf(table) === group);
        return (
          members.length > 0 && (
            <section key={group} aria-label={group}>
              <h2 className="mb-2 font-semibold">
                {group} <span className="ml-1 font-normal text-muted">{members.length}</span>
              </h2>
              <ul className="divide-y rounded-lg border wrap-anywhere">
                {members.map((table) => (
                  <TableRow key={`${table.isOwn} ${table.name}`} table={table} />
                ))}
              </ul>
            </section>
          )
        );
      })}
      {found.length === 0 && (
        <EmptyState icon={SearchX} title="No tables">
          No table, list or secret column has this in its name.
        </EmptyState>
      )}
    </div>
  );
}
