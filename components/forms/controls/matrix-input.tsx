import type { ReactNode } from "react";
import type { Control } from "@/lib/forms/form";
import type { ControlProps } from "./control-props";

const COLUMNS = ["read", "write", "delete"];

type Subjects = Extract<Control, { kind: "matrix" }>["subjects"];

export function MatrixInput({
  label,
  subjects,
  value,
  onChange,
}: ControlProps<string[]> & { subjects: Subjects }): ReactNode {
  const box = (permission: string): ReactNode => (
    <input
      type="checkbox"
      aria-label={permission}
      title={permission}
      checked={value.includes(permission)}
      onChange={({ target }) =>
        onChange(
          target.checked ? [...value, permission] : value.filter((other) => other !== permission),
        )
      }
      className="size-3.5 align-middle accent-accent"
    />
  );
  return (
    <div className="overflow-x-auto rounded-lg border border-line-strong">
      <table
        aria-label={label}
        className="w-full text-left [&_:is(td,th)]:px-2 [&_:is(td,th)]:py-1.5"
      >
        <thead className="border-b bg-canvas text-xs text-muted">
          <tr className="capitalize *:font-medium">
            <th>Subject</th>
            {COLUMNS.map((verb) => (
              <th key={verb} className="text-center">
                {verb}
              </th>
            ))}
            <th>Other</th>
          </tr>
        </thead>
        <tbody className="divide-y">
          {subjects.map(({ name, label, verbs }) => (
            <tr key={name}>
              <th scope="row" className="font-normal">
                {label}
              </th>
              {COLUMNS.map((verb) => (
                <td key={verb} className="text-center">
                  {verbs.includes(verb) && box(`${name}:${verb}`)}
                </td>
              ))}
              <td>
                {verbs
                  .filter((verb) => !COLUMNS.includes(verb))
                  .map((verb) => (
                    <label key={verb} className="inline-flex h-6 items-center gap-1.5 pr-2">
                      {box(`${name}:${verb}`)} {verb}
                    </label>
                  ))}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
