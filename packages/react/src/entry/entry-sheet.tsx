"use client";

import { ChevronDown, ChevronUp, Maximize2, X } from "lucide-react";
import { Dialog } from "radix-ui";
import { useEffect, useRef, useState, type KeyboardEvent, type ReactNode } from "react";
import type { Tenant } from "../../../../lib/audit/read/tenants";
import { useTrail, Go } from "../trail";
import type { Entry } from "../types";
import { Button, buttonClass } from "../ui/button";
import { isTyping } from "../ui/is-typing";
import { Problem } from "../ui/problem";
import { Scope } from "../ui/scope";
import { Skeleton } from "../ui/skeleton";
import { EntryDetail, type EntryDetailProps } from "./entry-detail";

const STEPS: Record<string, number> = { ArrowUp: -1, k: -1, ArrowDown: 1, j: 1 };
// Holding an arrow key passes many entries, and only the last is worth asking about.
const SETTLE_MS = 80;

/** A failure's message is fit to show. */
export type LoadEntry = (id: string) => Promise<EntryDetailProps>;

interface EntrySheetProps {
  loadEntry: LoadEntry;
  id: string;
  /** Those that it can step through. */
  entries: Entry[];
  /** Those of an operator's entries, so that links are right before the server has answered. */
  tenants?: Tenant[];
  /** Where an entry's own page leads back to. */
  backQuery: string;
  onChange(id: string | undefined): void;
}

function useEntryView(
  id: string,
  loadEntry: LoadEntry,
): { view?: EntryDetailProps; error?: string } {
  const [loaded, setLoaded] = useState<{ id: string; view?: EntryDetailProps; error?: string }>();
  useEffect(() => {
    let isWanted = true;
    const timer = setTimeout(async () => {
      const result = await loadEntry(id).then(
        (view) => ({ view }),
        ({ message }: Error) => ({ error: message }),
      );
      if (isWanted) setLoaded({ id, ...result });
    }, SETTLE_MS);
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [id, loadEntry]);
  return loaded?.id === id ? loaded : {};
}

export default function EntrySheet({
  id,
  entries,
  tenants,
  backQuery,
  loadEntry,
  onChange,
}: EntrySheetProps): ReactNode {
  const { pages } = useTrail();
  const content = useRef<HTMLDivElement>(null);
  const { view, error } = useEntryView(id, loadEntry);
  const index = entries.findIndex((entry) => entry.id === id);
  const entry = view?.entry ?? entries[index];
  const tenant = tenants?.find((known) => known.id === entry?.organization_id);
  const neighbour = (step: number): Entry | undefined =>
    index < 0 ? undefined : entries[index + step];

  function go(step: number): void {
    const next = neighbour(step);
    if (!next) return;
    // The button that has the focus may be about to be disabled or replaced.
    content.current?.focus();
    onChange(next.id);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const step = STEPS[event.key];
    // React also bubbles the keys of a dialog that was opened from here.
    if (!step || isTyping(event) || !content.current?.contains(event.target as Node)) return;
    event.preventDefault();
    go(step);
  }

  function focusSheet(event: Event): void {
    event.preventDefault();
    content.current?.focus();
  }

  function focusRow(event: Event): void {
    event.preventDefault();
    document.querySelector<HTMLElement>(`[data-entry="${CSS.escape(id)}"]`)?.focus();
  }

  return (
    <Dialog.Root open onOpenChange={() => onChange(undefined)}>
      <Dialog.Portal>
        <Scope>
          <Dialog.Overlay className="fixed inset-0 z-40 bg-scrim/60" />
          <Dialog.Content
            ref={content}
            aria-describedby={undefined}
            onKeyDown={onKeyDown}
            onOpenAutoFocus={focusSheet}
            onCloseAutoFocus={focusRow}
            className="fixed inset-y-0 right-0 z-40 w-[min(46rem,100vw)] overflow-y-auto border-l bg-surface shadow-2xl outline-none"
          >
            <div className="sticky top-0 z-10 flex items-center gap-1 border-b bg-surface px-3 py-2">
              <Button
                variant="ghost"
                isIcon
                aria-label="Newer entry"
                disabled={!neighbour(-1)}
                onClick={() => go(-1)}
              >
                <ChevronUp />
              </Button>
              <Button
                variant="ghost"
                isIcon
                aria-label="Older entry"
                disabled={!neighbour(1)}
                onClick={() => go(1)}
              >
                <ChevronDown />
              </Button>
              <span className="ml-1 text-xs text-muted max-sm:hidden">Step with ↑ and ↓</span>
              <span className="grow" />
              {pages && (
                <Go
                  to={pages.entry(id, backQuery)}
                  aria-label="Open as a page"
                  className={buttonClass("ghost", true)}
                >
                  <Maximize2 />
                </Go>
              )}
              <Dialog.Close aria-label="Close" className={buttonClass("ghost", true)}>
                <X />
              </Dialog.Close>
            </div>
            <div className="space-y-3 p-4 sm:p-6">
              <Dialog.Title
                aria-live="polite"
                className="text-lg font-semibold tracking-tight wrap-anywhere"
              >
                {entry?.summary ?? "Entry"}
              </Dialog.Title>
              {error && <Problem>{error}</Problem>}
              {entry ? (
                <EntryDetail entry={entry} tenant={tenant} mayReadFeed {...view} />
              ) : (
                !error && <Skeleton rows={4} />
              )}
            </div>
          </Dialog.Content>
        </Scope>
      </Dialog.Portal>
    </Dialog.Root>
  );
}
