import type { ReactNode } from "react";
import type { ImportCounts, ImportPreview } from "../report";
import { Badge } from "../../../../packages/react/src/ui/badge";

export function Counts({ counts }: { counts: ImportCounts }): ReactNode {
  const figures = { New: counts.created, Changed: counts.changed, Unchanged: counts.unchanged };
  return (
    <dl className="grid grid-cols-3 divide-x rounded-lg border">
      {Object.entries(figures).map(([label, count]) => (
        <div key={label} className="px-4 py-3">
          <dt className="text-muted">{label}</dt>
          <dd className="text-xl font-semibold tabular-nums">{count.toLocaleString("en-US")}</dd>
        </div>
      ))}
    </dl>
  );
}

export function ColumnNames({ names }: { names: string[] }): ReactNode {
  return (
    <span className="flex flex-wrap gap-1">
      {names.map((name, index) => (
        <Badge key={index}>
          <span className="truncate">{name}</span>
        </Badge>
      ))}
    </span>
  );
}

export function Facts({ facts }: { facts: Record<string, ReactNode> }): ReactNode {
  return (
    <dl className="space-y-2">
      {Object.entries(facts).map(([label, fact]) => (
        <div key={label} className="flex gap-x-4 max-sm:flex-col">
          <dt className="w-32 shrink-0 text-muted">{label}</dt>
          <dd className="min-w-0">{fact}</dd>
        </div>
      ))}
    </dl>
  );
}

export function HowItWasRead({ preview }: { preview: ImportPreview }): ReactNode {
  const { encoding, delimiter, headerRow, usedColumns, ignoredColumns } = preview;
  return (
    <Facts
      facts={{
        "Read as": `${encoding}, separated by ${delimiter}s, with the header in row ${headerRow}`,
        "Columns used": <ColumnNames names={usedColumns} />,
        "Columns ignored":
          ignoredColumns.length > 0 ? <ColumnNames names={ignoredColumns} /> : "None",
      }}
    />
  );
}
