"use client";

import { BookmarkPlus, Trash2 } from "lucide-react";
import dynamic from "next/dynamic";
import { useRef, useState, type ReactNode } from "react";
import type { View } from "@/lib/access/saved-views";
import { Button } from "@/packages/react/src/ui/button";
import { ClosePopover, Popover } from "@/packages/react/src/ui/popover";
import { Problem } from "@/packages/react/src/ui/problem";
import { FilterButton } from "@/packages/react/src/feed/filter-button";
import { useFilter } from "@/packages/react/src/feed/filter-state";
import { useAction } from "../../ui/use-action";
import { useTrailActions } from "../trail-actions";

const SaveViewDialog = dynamic(() => import("./save-view-dialog"));

export function ViewsMenu({ views }: { views: View[] }): ReactNode {
  const { filter, go } = useFilter();
  const { deleteView } = useTrailActions();
  const { run, failure } = useAction();
  const [isSaving, setIsSaving] = useState(false);
  const trigger = useRef<HTMLButtonElement>(null);
  const current = views.find(({ query }) => query === filter.toString());
  return (
    <>
      <Popover
        label="Views"
        trigger={<FilterButton ref={trigger} label="Views" chosen={current?.name} />}
        className="w-72 p-1"
      >
        <div className="max-h-80 overflow-y-auto">
          {views.map(({ id, name, query, note }, index) => (
            <div key={id ?? index} className="flex items-center">
              <ClosePopover
                className="menu-item min-w-0"
                onClick={() => go(new URLSearchParams(query))}
              >
                <span className="truncate">{name}</span>
                <span className="ml-auto truncate text-xs text-muted">{note}</span>
              </ClosePopover>
              {id && (
                <Button
                  variant="ghost"
                  isIcon
                  aria-label={`Delete the view ${name}`}
                  onClick={() => run(() => deleteView(id))}
                >
                  <Trash2 />
                </Button>
              )}
            </div>
          ))}
        </div>
        {failure && <Problem>{failure.error}</Problem>}
        <hr className="my-1" />
        <ClosePopover
          className="menu-item disabled:text-muted"
          disabled={filter.size === 0}
          onClick={() => setIsSaving(true)}
        >
          <BookmarkPlus className="size-4 text-muted" />{" "}
          {filter.size > 0 ? "Save this view…" : "Filter first to save a view"}
        </ClosePopover>
      </Popover>
      {isSaving && (
        <SaveViewDialog
          query={filter.toString()}
          onClose={() => setIsSaving(false)}
          returnFocus={() => trigger.current?.focus()}
        />
      )}
    </>
  );
}
