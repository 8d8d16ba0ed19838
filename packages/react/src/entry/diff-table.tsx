import type { ReactNode } from "react";
import { diffList, sideTexts } from "../../../../lib/audit/describe/changes";
import { useLabels } from "../trail";
import type { Entry, Change } from "../types";
import { Added, Nothing, Removed } from "./change-values";
import { ReadableValue } from "./readable-value";
import { sortedChanges } from "./shown-changes";
import { diffWords, WordDiff } from "./word-diff";

const OMISSIONS: Record<NonNullable<Change["omitted"]>, string> = {
  as_text: "Kept as text",
  secret: "Secret values are never kept",
  bulky: "Only the size is kept",
  erased: "Erased as personal data",
  cut: "Too large to keep whole",
  flattened: "Only this part is kept",
};

function Side({ change, side }: { change: Change; side: "before" | "after" }): ReactNode {
  const [before, after] = sideTexts(change);
  const [text, beside] = side === "before" ? [before, after] : [after, before];
  if (!text) return <Nothing value={side === "before" ? change.old_value : change.new_value} />;
  const Highlight = side === "before" ? Removed : Added;
  const isText = typeof change.old_value === "string" && typeof change.new_value === "string";
  const parts = isText && diffWords(before, after);
  if (parts) return <WordDiff parts={parts} side={side} />;
  const list = diffList(change);
  // A list that was only reordered has no items to single out.
  if (!list || list.added.length + list.removed.length === 0)
    return (
      <Highlight>
        <ReadableValue text={text} beside={beside} />
      </Highlight>
    );
  const [moved, sign] = side === "before" ? [list.removed, "−"] : [list.added, "+"];
  return (
    <ul className="space-y-0.5">
      {moved.map((item, index) => (
        <li key={`moved-${index}`}>
          <Highlight>
            {sign} {item}
          </Highlight>
        </li>
      ))}
      {list.kept.map((item, index) => (
        <li key={index} className="px-1 text-muted">
          {item}
        </li>
      ))}
    </ul>
  );
}

export function DiffTable({ entry }: { entry: Entry }): ReactNode {
  const labels = useLabels();
  if (entry.changes.length === 0) return <p className="text-muted">No field changed.</p>;
  const sides = (["before", "after"] as const).filter(
    (side) => entry.operation !== (side === "before" ? "insert" : "delete"),
  );
  return (
    <div className="overflow-hidden rounded-lg border">
      <table className="w-full table-fixed text-left [&_:is(td,th)]:px-3 [&_:is(td,th)]:py-2 [&_:is(td,th)]:align-top">
        <thead className="border-b bg-canvas text-xs text-muted">
          <tr>
            <th className="w-[28%] font-medium">Field</th>
            {sides.map((side) => (
              <th key={side} className="font-medium capitalize">
                {side}
              </th>
            ))}
          </tr>
        </thead>
        <tbody className="divide-y">
          {sortedChanges(entry).map((change) => (
            <tr key={change.field}>
              <th scope="row" className="font-medium wrap-anywhere">
                {labels.field(entry.resource_type, change)}
                {change.omitted && (
                  <div className="text-xs font-normal text-muted">{OMISSIONS[change.omitted]}</div>
                )}
              </th>
              {sides.map((side) => (
                <td key={side} className="wrap-anywhere whitespace-pre-wrap">
                  <Side change={change} side={side} />
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
