"use client";

import { CloudOff, Hourglass } from "lucide-react";
import { useSearchParams } from "next/navigation";
import { useEffect, useRef, type ReactNode } from "react";
import { troubleOfDigest, TROUBLES } from "@/lib/db/trouble";
import { Button } from "../../packages/react/src/ui/button";
import { EmptyState } from "../../packages/react/src/ui/empty-state";

const POLL_MS = 2000;
const AWAY = "This page reloads by itself when the database is back.";
const UNKNOWN = {
  title: "This page could not be loaded",
  advice: "Something went wrong on our side, or the server did not answer. Nothing has been lost.",
};

export interface LoadFailureProps {
  error: Error & { digest?: string };
  retry(): void;
}

function useRetryOnceHealthy(isWaiting: boolean, retry: () => void): void {
  useEffect(() => {
    if (!isWaiting) return;
    const left = new AbortController();
    let timer = setTimeout(poll, POLL_MS);
    async function poll(): Promise<void> {
      const response = await fetch("/api/health").catch(() => undefined);
      if (left.signal.aborted) return;
      if (response?.ok) retry();
      timer = setTimeout(poll, POLL_MS);
    }
    return () => {
      left.abort();
      clearTimeout(timer);
    };
  }, [isWaiting, retry]);
}

// Next clears an error only when the path changes, and a filter changes only the query.
function useRetryOnNewQuery(retry: () => void): void {
  const query = useSearchParams().toString();
  const failedQuery = useRef(query);
  useEffect(() => {
    if (query !== failedQuery.current) retry();
    failedQuery.current = query;
  }, [query, retry]);
}

/** A failure must never look like an empty list, which here would read as "nothing happened". */
export function LoadFailure({ error, retry }: LoadFailureProps): ReactNode {
  const trouble = troubleOfDigest(error.digest);
  const isAway = trouble === "database_away";
  const { title, advice } = trouble ? TROUBLES[trouble] : UNKNOWN;
  useRetryOnceHealthy(isAway, retry);
  useRetryOnNewQuery(retry);
  return (
    <div role="alert" className="mx-auto w-full max-w-xl px-4 py-[15dvh]">
      <h1 className="sr-only">Something went wrong</h1>
      <EmptyState
        icon={trouble && !isAway ? Hourglass : CloudOff}
        title={title}
        action={
          <div className="flex gap-2">
            {trouble === "database_timeout" && (
              <Button onClick={() => history.back()}>Go back</Button>
            )}
            <Button onClick={() => retry()}>Try again</Button>
          </div>
        }
      >
        {isAway ? AWAY : advice}
      </EmptyState>
    </div>
  );
}
