import { useState, type ReactNode } from "react";
import { countOf } from "../../../../lib/audit/describe/words";
import { ActorAvatar } from "../entry/actor";
import { ChangeValues } from "../entry/change-values";
import { Reason } from "../entry/reason";
import { filledChanges } from "../entry/shown-changes";
import { StateDialog } from "../state/state-dialog";
import { useTrail, useLabels, Go, type RecordKey } from "../trail";
import type { Entry } from "../types";
import { Time } from "../ui/time";

const SHOWN = 12;

export function TimelineItem({
  entry,
  recordKey,
}: {
  entry: Entry;
  recordKey: RecordKey;
}): ReactNode {
  const page = useTrail().pages?.entry(entry.id);
  const labels = useLabels();
  const [shown, setShown] = useState(SHOWN);
  const changes = filledChanges(entry);
  // The record may have had another key.
  const isOwnChange =
    entry.operation &&
    (entry.resource_id === recordKey.resource_id ||
      entry.resource_type === recordKey.resource_type);
  return (
    <li className="relative flex gap-3 pb-5 before:absolute before:top-7 before:bottom-1 before:left-3 before:w-px before:bg-line last:pb-0 last:before:hidden">
      <ActorAvatar entry={entry} />
      <div className="min-w-0 flex-1 space-y-2">
        <div className="flex flex-wrap items-baseline justify-between gap-x-4 pt-0.5">
          {page ? (
            <Go to={page} className="font-medium wrap-anywhere hover:underline">
              {entry.summary}
            </Go>
          ) : (
            <p className="font-medium wrap-anywhere">{entry.summary}</p>
          )}
          <div className="flex items-baseline gap-3 text-xs">
            {isOwnChange && (
              <StateDialog
                recordKey={{ ...recordKey, resource_id: entry.resource_id }}
                moment={{ entry: entry.id, at: entry.created_at }}
                trigger={
                  <button type="button" className="min-h-6 link">
                    As it was
                  </button>
                }
              />
            )}
            <Time instant={entry.created_at} show="minute" className="text-muted tabular-nums" />
          </div>
        </div>
        <Reason reason={entry.reason} />
        {changes.length > 0 && (
          <dl className="grid gap-x-4 gap-y-1 rounded-lg border px-3 py-2 @lg:grid-cols-[12rem_1fr]">
            {changes.slice(0, shown).map((change) => (
              <div key={change.field} className="contents">
                <dt className="wrap-anywhere text-muted">
                  {labels.field(entry.resource_type, change)}
                </dt>
                <dd className="min-w-0 wrap-anywhere">
                  <ChangeValues change={change} maxLength={160} />
                </dd>
              </div>
            ))}
          </dl>
        )}
        {changes.length > shown && (
          <Go to={page ?? (() => setShown(Infinity))} className="text-xs link">
            and {countOf(changes.length - shown, "more field")}
          </Go>
        )}
      </div>
    </li>
  );
}
