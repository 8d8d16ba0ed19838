import type { ReactNode } from "react";
import type { RowProblem, SampleRow } from "../report";
import { Badge } from "../../../../packages/react/src/ui/badge";

interface RowListProps {
  title: string;
  total: number;
  rows: { row: number; subject: ReactNode; detail: ReactNode }[];
}

function RowList({ title, total, rows }: RowListProps): ReactNode {
  return (
    <section aria-label={title} className="overflow-hidden rounded-lg border">
      <div className="flex justify-between bg-canvas px-3 py-2 text-xs text-muted">
        <h2 className="font-medium">{title}</h2>
        {rows.length < total && `${rows.length} of ${total.toLocaleString("en-US")}`}
      </div>
      <ul>
        {rows.map(({ row, subject, detail }, index) => (
          <li
            key={index}
            className="grid grid-cols-[4.5rem_1fr] gap-x-3 gap-y-1 border-t px-3 py-2 wrap-anywhere sm:grid-cols-[4.5rem_14rem_1fr]"
          >
            <span className="text-muted tabular-nums">Row {row}</span>
            <div>{subject}</div>
            <div className="max-sm:col-start-2">{detail}</div>
          </li>
        ))}
      </ul>
    </section>
  );
}

export function ProblemRows({
  problems,
  total,
}: {
  problems: RowProblem[];
  total: number;
}): ReactNode {
  const rows = problems.map(({ row, column, value, cause }) => ({
    row,
    subject: (
      <>
        <span className="font-medium">{column ?? "Whole row"}</span>{" "}
        <bdi className="text-muted">{value}</bdi>
      </>
    ),
    detail: cause,
  }));
  return <RowList title="Problems" total={total} rows={rows} />;
}

function Change({ label, before, after }: SampleRow["changes"][number]): ReactNode {
  return (
    <span>
      <span className="text-muted">{label}</span>{" "}
      {before && (
        <>
          <del className="rounded bg-removed-soft px-1 text-removed">{before}</del> →{" "}
        </>
      )}
      {after ? <bdi>{after}</bdi> : <i>cleared</i>}
    </span>
  );
}

export function SampleRows({ samples, total }: { samples: SampleRow[]; total: number }): ReactNode {
  const rows = samples.map(({ row, outcome, name, changes }) => ({
    row,
    subject: (
      <>
        <bdi className="mr-1 font-medium">{name}</bdi>{" "}
        <Badge>{outcome === "created" ? "New" : "Changed"}</Badge>
      </>
    ),
    detail: (
      <div className="flex flex-wrap gap-x-4 gap-y-1">
        {changes.map((change) => (
          <Change key={change.label} {...change} />
        ))}
      </div>
    ),
  }));
  return <RowList title="Sample rows" total={total} rows={rows} />;
}
