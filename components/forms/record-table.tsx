import clsx from "clsx";
import Link from "next/link";
import type { ReactNode } from "react";
import type { Control, FormField } from "@/lib/forms/form";
import type { RecordView } from "@/lib/forms/read-records";
import { FieldValue } from "./field-value";

const SHOWN_ITEMS = 2;

const isLong = (control: Control): boolean =>
  control.kind === "text" && (control.inputMode === "email" || control.inputMode === "url");

interface RecordTableProps {
  path: string;
  nameLabel?: string;
  columns: FormField[];
  records: RecordView[];
}

export function RecordTable({
  path,
  nameLabel = "Name",
  columns,
  records,
}: RecordTableProps): ReactNode {
  // A narrow screen keeps the name and the first column.
  const visibility = (index: number): string => (index > 0 ? "max-md:hidden" : "");
  return (
    <div className="overflow-hidden rounded-lg border">
      <table className="w-full table-fixed text-left">
        <thead className="border-b bg-canvas text-xs text-muted">
          <tr className="*:px-3 *:py-2 *:font-medium">
            <th>{nameLabel}</th>
            {columns.map(({ name, label, control }, index) => (
              <th key={name} className={clsx(visibility(index), isLong(control) && "md:w-[28%]")}>
                {label}
              </th>
            ))}
          </tr>
        </thead>
        <tbody className="divide-y">
          {records.map(({ id, name, values }) => (
            <tr key={id} className="relative *:h-10 *:truncate *:px-3 hover:bg-canvas">
              <td>
                <Link
                  href={`/${path}/${id}`}
                  prefetch={false}
                  className="font-medium after:absolute after:inset-0"
                >
                  <bdi>{name}</bdi>
                </Link>
              </td>
              {columns.map((column, index) => (
                <td key={column.name} className={`text-muted ${visibility(index)}`}>
                  <FieldValue
                    maxItems={SHOWN_ITEMS}
                    control={column.control}
                    value={values[column.name] ?? null}
                  />
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
