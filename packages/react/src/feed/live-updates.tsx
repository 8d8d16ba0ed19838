"use client";

import { ArrowUp } from "lucide-react";
import { useEffect, useState, type ReactNode } from "react";
import { countOf } from "../../../../lib/audit/describe/words";
import type { ApiError } from "../client/client";
import { useTrail } from "../trail";
import type { Feed } from "../types";
import { Button } from "../ui/button";
import { useFilter } from "./filter-state";

const NEAR_TOP_PX = 40;

function isBeingRead(): boolean {
  const isBusy = document.querySelector(
    "[role=dialog], [aria-busy=true], [data-feed-rows]:is(:hover, :focus-within)",
  );
  return scrollY > NEAR_TOP_PX || isBusy !== null || getSelection()?.isCollapsed === false;
}

/** Shows new entries at once while nothing is being read, and otherwise offers them. */
export function LiveUpdates({ query, total, isFirstPage }: NonNullable<Feed["watch"]>): ReactNode {
  const { client } = useTrail();
  const { filter, go, refresh } = useFilter();
  const [seen, setSeen] = useState({ query, total });
  const [isLost, setIsLost] = useState(false);
  const waiting = seen.query === query ? seen.total - total : 0;

  useEffect(() => {
    let timer: ReturnType<typeof setTimeout>;
    let isWanted = true;
    let shown = total;
    async function poll(): Promise<void> {
      const answer = document.hidden
        ? undefined
        : await client
            .get<{ total: number }>(`/api/audit-logs?${query}&limit=1`)
            .catch((error: ApiError) => error);
      if (!isWanted) return;
      const body = answer instanceof Error ? undefined : answer;
      if (answer) setIsLost(!body);
      if (body && body.total > shown && isFirstPage && !isBeingRead()) {
        shown = body.total;
        refresh();
      } else if (body && shown === total) {
        setSeen({ query, total: body.total });
      }
      if (answer instanceof Error && answer.isRefusal) return;
      timer = setTimeout(poll, body ? client.pollMs : 2 * client.pollMs);
    }
    timer = setTimeout(poll, client.pollMs);
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [query, total, isFirstPage, client, refresh]);

  function show(): void {
    scrollTo({ top: 0 });
    if (isFirstPage) refresh();
    else go(filter);
  }

  return (
    <div
      role="status"
      className="pointer-events-none sticky top-3 z-20 flex h-0 justify-center *:pointer-events-auto"
    >
      {isLost ? (
        <p className="h-fit rounded-full bg-problem-soft px-3 py-1.5 font-medium text-problem shadow-lg">
          Not live: new entries cannot be fetched.
        </p>
      ) : (
        waiting > 0 && (
          <Button variant="primary" className="rounded-full! shadow-lg" onClick={show}>
            <ArrowUp /> {countOf(waiting, "new entry", "new entries")}
          </Button>
        )
      )}
    </div>
  );
}
