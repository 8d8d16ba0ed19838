import type { ReactNode } from "react";
import { countOf } from "../../../../lib/audit/describe/words";
import { useLabels } from "../trail";
import type { Entry } from "../types";
import { ChangeValues } from "./change-values";
import { filledChanges } from "./shown-changes";

const SHOWN = 2;

export function DiffPreview({ entry }: { entry: Entry }): ReactNode {
  const labels = useLabels();
  // The row already says that it was deleted, and when.
  const changes = filledChanges(entry).filter(({ field }) => field !== "deleted_at");
  if (changes.length === 0) return null;
  return (
    <div className="mt-0.5 space-x-3 text-xs leading-5 text-muted @max-4xl:line-clamp-3 @max-4xl:wrap-anywhere @4xl:truncate">
      {changes.slice(0, SHOWN).map((change) => (
        <span key={change.field}>
          {labels.field(entry.resource_type, change)}{" "}
          <ChangeValues change={change} maxLength={36} />
          <wbr className="@4xl:hidden" />
        </span>
      ))}
      {changes.length > SHOWN && <span>and {countOf(changes.length - SHOWN, "more", "more")}</span>}
    </div>
  );
}
