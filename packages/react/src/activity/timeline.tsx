import { History } from "lucide-react";
import type { ReactNode } from "react";
import { ExportMenu } from "../export-menu";
import { StateDialog } from "../state/state-dialog";
import type { RecordKey } from "../trail";
import { Button } from "../ui/button";
import { EmptyState } from "../ui/empty-state";
import { Problem } from "../ui/problem";
import { ZoneName } from "../ui/time";
import { TimelineItem } from "./timeline-item";
import type { Pages } from "./use-older-pages";

interface TimelineProps {
  recordKey: RecordKey;
  pages: Pages;
  hasExport?: boolean;
  emptyTitle?: string;
}

export function Timeline({
  recordKey,
  pages: { entries = [], error, isLoading, hasMore, loadMore },
  hasExport = true,
  emptyTitle = "No activity yet",
}: TimelineProps): ReactNode {
  if (entries.length === 0 && !error) {
    return (
      <EmptyState icon={History} title={emptyTitle}>
        Changes to this record show here as they are made.
      </EmptyState>
    );
  }
  return (
    <section aria-label="Activity" className="@container">
      <div className="mb-4 flex flex-wrap items-center justify-between gap-2">
        <p className="text-muted">
          Newest first. Times are in <ZoneName />.
        </p>
        <div className="flex flex-wrap items-start gap-2">
          <StateDialog
            recordKey={recordKey}
            trigger={
              <Button>
                <History /> As it was…
              </Button>
            }
          />
          {hasExport && <ExportMenu query={new URLSearchParams(recordKey).toString()} />}
        </div>
      </div>
      <div className="space-y-3">
        <ol>
          {entries.map((entry) => (
            <TimelineItem key={entry.id} entry={entry} recordKey={recordKey} />
          ))}
        </ol>
        {error && <Problem>{error}</Problem>}
        {hasMore && (
          <Button disabled={isLoading} onClick={loadMore} className="w-full">
            {isLoading ? "Loading…" : "Load more"}
          </Button>
        )}
      </div>
    </section>
  );
}
