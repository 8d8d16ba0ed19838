"use client";

import { CloudOff, Hourglass } from "lucide-react";
import { useEffect, type ReactNode } from "react";
import { troubleOfDigest, TROUBLES } from "@/lib/db/trouble";
import { Button } from "../ui/button";
import { EmptyState } from "../ui/empty-state";

const POLL_MS = 2000;
const AWAY = "Nothing that was saved has been lost. This page reloads by itself when it is back.";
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

/** A failure must never look like an empty list, which here would read as "nothing happened". */
export function LoadFailure({ error, retry }: LoadFailureProps): ReactNode {
  const trouble = troubleOfDigest(error.digest);
  const isAway = trouble === "database_away";
  const { title, advice } = trouble ? TROUBLES[trouble] : UNKNOWN;
  useRetryOnceHealthy(isAway, retry);
  return (
    <div role="alert" className="mx-auto w-full max-w-xl px-4 py-[15dvh]">
      <h1 className="sr-only">Something went wrong</h1>
      <EmptyState
        icon={trouble && !isAway ? Hourglass : CloudOff}
        title={title}
        action={<Button onClick={() => retry()}>Try again</Button>}
      >
        {isAway ? AWAY : advice}
      </EmptyState>
    </div>
  );
}
