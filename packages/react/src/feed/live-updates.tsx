"use client";

import { ArrowUp } from "lucide-react";
import { usePathname, useRouter } from "next/navigation";
import { useEffect, useState, type ReactNode } from "react";
import { countOf } from "../../../../lib/audit/describe/words";
import { Button } from "../ui/button";
import { withQuery } from "../../../../components/audit/paths";
import { useFilter } from "./filter-state";

const POLL_MS = 750;
const NEAR_TOP_PX = 40;

export interface Watch {
  /** An API query for the recent entries of this feed. It reaches back, so that late commits count. */
  query: string;
  /** Its total when the page was rendered. */
  total: number;
  isFirstPage: boolean;
}

function isBeingRead(): boolean {
  const isBusy = document.querySelector(
    "[role=dialog], [aria-busy=true], [data-feed-rows]:is(:hover, :focus-within)",
  );
  return scrollY > NEAR_TOP_PX || isBusy !== null || getSelection()?.isCollapsed === false;
}

/** Shows new entries at once while nothing is being read, and otherwise offers them. */
export function LiveUpdates({ query, total, isFirstPage }: Watch): ReactNode {
  const router = useRouter();
  const pathname = usePathname();
  const { filter } = useFilter();
  const [seen, setSeen] = useState({ query, total });
  const [isLost, setIsLost] = useState(false);
  const waiting = seen.query === query ? seen.total - total : 0;

  useEffect(() => {
    let timer: ReturnType<typeof setTimeout>;
    let isWanted = true;
    let shown = total;
    async function poll(): Promise<void> {
      const response = document.hidden
        ? null
        : await fetch(`/api/audit-logs?${query}&limit=1`).catch(() => undefined);
      const body = response?.ok
        ? ((await response.json().catch(() => undefined)) as { total: number } | undefined)
        : undefined;
      if (!isWanted) return;
      if (response !== null) setIsLost(!body);
      if (body && body.total > shown && isFirstPage && !isBeingRead()) {
        shown = body.total;
        router.refresh();
      } else if (body && shown === total) {
        setSeen({ query, total: body.total });
      }
      // Asking again after a refusal would only add refusals to the log.
      if (response?.status !== 401 && response?.status !== 403)
        timer = setTimeout(poll, body ? POLL_MS : 2 * POLL_MS);
    }
    timer = setTimeout(poll, POLL_MS);
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [query, total, isFirstPage, router]);

  function show(): void {
    scrollTo({ top: 0 });
    if (isFirstPage) router.refresh();
    else router.push(withQuery(pathname, filter));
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
