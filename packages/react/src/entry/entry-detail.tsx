"use client";

import { History } from "lucide-react";
import type { ReactNode } from "react";
import { useFeedTarget } from "../feed/filter-state";
import { StateDialog } from "../state/state-dialog";
import { useTrail, Go, type RecordKey } from "../trail";
import type { Entry } from "../types";
import { Button, buttonClass } from "../ui/button";
import { Time } from "../ui/time";
import { ActionBadge } from "./action-badge";
import { DiffTable } from "./diff-table";
import { EntryFacts } from "./entry-facts";
import { Pivots } from "./pivots";
import { Reason } from "./reason";

/** An entry, with what this viewer can do from it. */
export interface EntryDetailProps {
  entry: Entry;
  recordHref?: string;
  mayReadFeed?: boolean;
  /** The entry's organization, where links must name it: it is not the viewer's own, or they are an operator. */
  tenant?: { id: string; name: string };
  /** Only if the entry's type is both an application's table and one of Trailbook's own. */
  source?: RecordKey["source"];
  /** More buttons beside "As it was". */
  actions?: ReactNode;
  /** It goes under the changes. */
  note?: ReactNode;
}

/** All of one entry, for its page and for the feed's sheet. */
export function EntryDetail({
  entry,
  recordHref,
  actions,
  note,
  mayReadFeed,
  tenant,
  source,
}: EntryDetailProps): ReactNode {
  const { pages, recordHref: hrefOf } = useTrail();
  const feedWith = useFeedTarget();
  const undone = entry.metadata.details?.undoes;
  const recordKey = {
    resource_type: entry.resource_type,
    resource_id: entry.resource_id,
    ...(source && { source }),
    ...(tenant && { organization_id: tenant.id }),
  };
  return (
    <div className="space-y-5">
      <div className="flex flex-wrap items-center gap-2">
        <ActionBadge entry={entry} />
        <Time instant={entry.created_at} show="minute" className="mr-auto text-muted" />
        {entry.operation && (
          <div className="flex flex-wrap gap-2 max-sm:w-full">
            {pages && (
              <Go to={pages.history(recordKey)} className={buttonClass()}>
                History
              </Go>
            )}
            <StateDialog
              recordKey={recordKey}
              moment={{ entry: entry.id, at: entry.created_at }}
              trigger={
                <Button>
                  <History /> As it was
                </Button>
              }
            />
            {actions}
          </div>
        )}
      </div>
      {typeof undone === "string" && (
        <p>
          This undoes{" "}
          <Go to={pages?.entry(undone) ?? feedWith({ entry: undone })} className="link underline">
            an earlier entry
          </Go>
          .
        </p>
      )}
      <Reason reason={entry.reason} />
      <DiffTable entry={entry} />
      {pages && <div className="min-h-5">{note}</div>}
      {mayReadFeed && <Pivots entry={entry} recordKey={recordKey} />}
      <EntryFacts
        entry={entry}
        recordHref={recordHref ?? hrefOf?.(entry)}
        tenant={tenant}
        linksParents={mayReadFeed}
      />
    </div>
  );
}
