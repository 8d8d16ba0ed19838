"use client";

import { useState, useTransition, type ReactNode } from "react";
import type { Entry } from "../../../../lib/audit/entry";
import { Button } from "../ui/button";
import { Problem } from "../ui/problem";
import { fetchApi } from "../client/client";
import type { RecordKey } from "../../../../components/audit/paths";
import { TimelineItem } from "./timeline-item";

interface Loaded {
  audit_logs: Entry[];
  next_cursor: string | null;
}

export function Timeline({
  recordKey,
  first,
  query,
}: {
  recordKey: RecordKey;
  first: Loaded;
  query: string;
}): ReactNode {
  const [loaded, setLoaded] = useState(first);
  const [problem, setProblem] = useState<string>();
  const [isPending, startTransition] = useTransition();

  async function loadMore(): Promise<void> {
    try {
      const more = await fetchApi<Loaded>(`/api/audit-logs?${query}&cursor=${loaded.next_cursor}`);
      setLoaded({ ...more, audit_logs: [...loaded.audit_logs, ...more.audit_logs] });
      setProblem(undefined);
    } catch (error) {
      setProblem((error as Error).message);
    }
  }

  return (
    <div className="space-y-3">
      <ol>
        {loaded.audit_logs.map((entry) => (
          <TimelineItem key={entry.id} entry={entry} recordKey={recordKey} />
        ))}
      </ol>
      {problem && <Problem>{problem}</Problem>}
      {loaded.next_cursor && (
        <Button disabled={isPending} onClick={() => startTransition(loadMore)} className="w-full">
          {isPending ? "Loading…" : "Load more"}
        </Button>
      )}
    </div>
  );
}
