// Who may undo changes to an application's tables.

import type { Entry } from "../audit/entry";
import type { UndoChoice, UndoPreview } from "../audit/undo/preview";
import { isRowUndoable, previewRowUndo, undoRow } from "../audit/undo/undo-row";
import { runtime } from "../db/runtime";
import { Refusal } from "./refusal";
import { actAs, can, demand, type Viewer } from "./viewer";

// A super admin reads other organizations, and does not write to them.
const isInReach = (viewer: Viewer, entry: Entry): boolean =>
  viewer.isOperator || entry.organization_id === viewer.actor.organizationId;

function demandUndo(viewer: Viewer, entry: Entry): void {
  demand(viewer, "application:undo");
  if (!isInReach(viewer, entry))
    throw new Refusal("Only an operator can undo a change in another organization.", 403);
}

export async function mayUndoInApplication(viewer: Viewer, entry: Entry): Promise<boolean> {
  const isAllowed = can(viewer, "application:undo") && isInReach(viewer, entry);
  return isAllowed && isRowUndoable(runtime().pool, entry);
}

export async function previewInApplication(viewer: Viewer, entry: Entry): Promise<UndoPreview> {
  demandUndo(viewer, entry);
  return previewRowUndo(runtime().pool, entry);
}

export async function undoInApplication(
  viewer: Viewer,
  entry: Entry,
  choice: UndoChoice,
): Promise<void> {
  demandUndo(viewer, entry);
  await actAs(viewer, () => undoRow(runtime().pool, entry, choice));
}
