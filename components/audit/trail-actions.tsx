"use client";

import Link from "next/link";
import { createContext, use, type ReactNode } from "react";
import type { ActionResult } from "@/lib/access/action";
import type { SealStatus } from "@/lib/audit/integrity/prove-entry";
import type { Outcome } from "@/lib/forms/form";
import type { UndoPreview } from "@/lib/audit/undo/preview";
import { cookieClient } from "@/packages/react/src/client/client";
import type { EntryDetailProps } from "@/packages/react/src/entry/entry-detail";
import { TrailContext, type Trail } from "@/packages/react/src/trail";
import { withQuery } from "@/packages/react/src/client/with-query";
import { entryPath, FEED_PATH, historyPath } from "./paths";

export interface EntryView extends Omit<EntryDetailProps, "actions" | "note"> {
  seal?: SealStatus;
  mayUndo?: boolean;
}

type Action<Input, Value> = (input: Input) => Promise<ActionResult<Value>>;

/** The server actions behind the trail's pages. They live with the routes, which hand them down. */
export interface TrailActions {
  loadEntry: Action<string, EntryView>;
  previewUndo: Action<string, UndoPreview>;
  undo: Action<{ entryId: string; fields: string[]; fingerprint: string }, Outcome>;
  saveView: Action<{ name: string; query: string; shared: boolean }, void>;
  deleteView: Action<string, void>;
}

const OWN_TRAIL: Trail = {
  client: cookieClient,
  Link: (props) => <Link prefetch={false} {...props} />,
  pages: { entry: entryPath, history: historyPath, feed: (filter) => withQuery(FEED_PATH, filter) },
};

const TrailActionsContext = createContext<TrailActions | undefined>(undefined);

export function TrailActionsProvider({
  actions,
  children,
}: {
  actions: TrailActions;
  children: ReactNode;
}): ReactNode {
  return (
    <TrailContext value={OWN_TRAIL}>
      <TrailActionsContext value={actions}>{children}</TrailActionsContext>
    </TrailContext>
  );
}

export function useTrailActions(): TrailActions {
  const actions = use(TrailActionsContext);
  if (!actions) throw new Error("useTrailActions needs a TrailActionsProvider above it.");
  return actions;
}
