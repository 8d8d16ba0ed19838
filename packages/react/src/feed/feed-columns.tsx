import clsx from "clsx";
import { ChevronRight } from "lucide-react";
import type { MouseEvent, ReactNode } from "react";
import { countOf } from "../../../../lib/audit/describe/words";
import type { Tenant } from "../../../../lib/audit/read/tenants";
import { ActionBadge } from "../entry/action-badge";
import { Actor } from "../entry/actor";
import { DiffPreview } from "../entry/diff-preview";
import { RecordName } from "../entry/record-name";
import type { Entry } from "../types";
import { Time } from "../ui/time";

export interface FeedRow {
  entry: Entry;
  /** The entry's own page, where it has one. */
  href?: string;
  recordHref?: string;
  tenant?: Tenant;
  /** It is shown because the group above it is open. */
  isNested?: boolean;
  group?: { count: number; isOpen: boolean; toggle(): void };
  open(): void;
}

function Summary({ entry, href, group, open }: FeedRow): ReactNode {
  const Opener = href ? "a" : "button";
  function openSheet(event: MouseEvent): void {
    if (href && (event.metaKey || event.ctrlKey || event.shiftKey)) return;
    event.preventDefault();
    open();
  }
  return (
    <div className="flex items-center gap-x-3 @max-4xl:flex-wrap">
      <div className="min-w-0 grow">
        {/* The link's ::after covers the row, so that a click anywhere opens the entry. */}
        <Opener
          {...(href ? { href } : { type: "button" as const })}
          data-entry={entry.id}
          onClick={openSheet}
          className="block max-w-full text-left wrap-anywhere outline-none after:absolute after:inset-0 focus-visible:after:outline-2 focus-visible:after:-outline-offset-2 focus-visible:after:outline-accent-ink @4xl:truncate"
        >
          {entry.summary}
        </Opener>
        <DiffPreview entry={entry} />
      </div>
      {group && (
        <button
          type="button"
          aria-expanded={group.isOpen}
          onClick={group.toggle}
          className="relative z-10 flex h-6 shrink-0 items-center gap-0.5 rounded-md bg-accent-soft pr-2 pl-1 text-xs font-medium text-accent-ink"
        >
          <ChevronRight
            className={clsx("size-3.5 transition-transform", group.isOpen && "rotate-90")}
          />
          {countOf(group.count - 1, "more", "more")}
          <span className="sr-only"> in this request</span>
        </button>
      )}
    </div>
  );
}

function TwoLines({ children, below }: { children: ReactNode; below: ReactNode }): ReactNode {
  return (
    <div className="tabular-nums *:truncate">
      <div>{children}</div>
      <div className="text-xs text-muted">{below}</div>
    </div>
  );
}

/** `width` is for the table, and `card` places the cell where there is no room for one. */
export const COLUMNS: Record<
  string,
  { header: string; width?: string; card: string; cell(row: FeedRow): ReactNode }
> = {
  time: {
    header: "Time",
    width: "w-28",
    card: "@max-4xl:order-2 @max-4xl:text-right",
    cell: ({ entry }) => (
      <TwoLines below={<Time instant={entry.created_at} show="day" />}>
        <Time instant={entry.created_at} show="clock" />
      </TwoLines>
    ),
  },
  tenant: {
    header: "Tenant",
    width: "w-36",
    card: "@max-4xl:order-first @max-4xl:col-span-2 @max-4xl:text-xs @max-4xl:font-medium @max-4xl:text-muted",
    cell: ({ tenant }) => (
      <div className="line-clamp-2 wrap-anywhere" title={tenant?.name}>
        <bdi>{tenant?.name}</bdi>
      </div>
    ),
  },
  actor: {
    header: "Actor",
    width: "w-50",
    card: "@max-4xl:order-1",
    cell: ({ entry }) => <Actor entry={entry} />,
  },
  action: {
    header: "Action",
    width: "w-38",
    card: "@max-4xl:order-5 @max-4xl:text-right",
    cell: ({ entry }) => <ActionBadge entry={entry} />,
  },
  record: {
    header: "Record",
    width: "w-40",
    card: "@max-4xl:order-4",
    cell: ({ entry, recordHref }) => <RecordName entry={entry} href={recordHref} />,
  },
  address: {
    header: "Address",
    width: "w-36",
    card: "@max-4xl:order-6",
    cell: ({ entry: { metadata } }) => (
      <TwoLines below={[metadata.city, metadata.country].filter(Boolean).join(", ")}>
        {metadata.ip}
      </TwoLines>
    ),
  },
  summary: {
    header: "What happened",
    card: "@max-4xl:order-3 @max-4xl:col-span-2",
    cell: (row) => <Summary {...row} />,
  },
};
