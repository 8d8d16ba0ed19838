"use client";

import { createContext, use, type ReactNode } from "react";
import type { ActionResult } from "@/lib/access/action";
import type { Entry } from "@/lib/audit/entry";
import type { SealStatus } from "@/lib/audit/integrity/prove-entry";
import type { Source } from "@/lib/audit/read/filter/source";
import type { Tenant } from "@/lib/audit/read/tenants";
import type { Outcome } from "@/lib/forms/form";
import type { UndoPreview } from "@/lib/audit/undo/preview";

/** An entry, with what this viewer can do from it. */
export interface EntryView {
  entry: Entry;
  recordHref?: string;
  seal?: SealStatus;
  mayUndo?: boolean;
  mayReadFeed?: boolean;
  /** The entry's organization, where links must name it: it is not the viewer's own, or they are an operator. */
  tenant?: Tenant;
  /** Only if the entry's type is both an application's table and one of Trailbook's own. */
  source?: Source;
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

const TrailActionsContext = createContext<TrailActions | undefined>(undefined);

export function TrailActionsProvider({
  actions,
  children,
}: {
  actions: TrailActions;
  children: ReactNode;
}): ReactNode {
  return <TrailActionsContext value={actions}>{children}</TrailActionsContext>;
}

export function useTrailActions(): TrailActions {
  const actions = use(TrailActionsContext);
  if (!actions) throw new Error("useTrailActions needs a TrailActionsProvider above it.");
  return actions;
}
