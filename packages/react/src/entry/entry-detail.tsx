"use client";

import { History } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { Button, buttonClass } from "../ui/button";
import { Time } from "../ui/time";
import { ActionBadge } from "./action-badge";
import { SealNote } from "../../../../components/audit/integrity/seal-note";
import { entryPath, historyPath } from "../../../../components/audit/paths";
import { Reason } from "./reason";
import { StateDialog } from "../state/state-dialog";
import type { EntryView } from "../../../../components/audit/trail-actions";
import { DiffTable } from "./diff-table";
import { EntryFacts } from "./entry-facts";
import { Pivots } from "./pivots";
import { UndoDialog } from "../../../../components/audit/entry/undo-dialog";

/** All of one entry, for its page and for the feed's sheet. */
export function EntryDetail({
  entry,
  recordHref,
  seal,
  mayUndo,
  mayReadFeed,
  tenant,
  source,
}: EntryView): ReactNode {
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
            <Link href={historyPath(recordKey)} prefetch={false} className={buttonClass()}>
              History
            </Link>
            <StateDialog
              recordKey={recordKey}
              moment={{ entry: entry.id, at: entry.created_at }}
              trigger={
                <Button>
                  <History /> As it was
                </Button>
              }
            />
            {mayUndo && <UndoDialog key={entry.id} entry={entry} />}
          </div>
        )}
      </div>
      {typeof undone === "string" && (
        <p>
          This undoes{" "}
          <Link href={entryPath(undone)} prefetch={false} className="link underline">
            an earlier entry
          </Link>
          .
        </p>
      )}
      <Reason reason={entry.reason} />
      <DiffTable entry={entry} />
      <div className="min-h-5">{seal && <SealNote entryId={entry.id} seal={seal} />}</div>
      {mayReadFeed && <Pivots entry={entry} recordKey={recordKey} />}
      <EntryFacts
        entry={entry}
        recordHref={recordHref}
        tenant={tenant}
        linksParents={mayReadFeed}
      />
    </div>
  );
}
