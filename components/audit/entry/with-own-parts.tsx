import type { EntryDetailProps } from "@/packages/react/src/entry/entry-detail";
import { SealNote } from "../integrity/seal-note";
import type { EntryView } from "../trail-actions";
import { UndoDialog } from "./undo-dialog";

/** Adds what only Trailbook's own pages show of an entry: its undo and its seal. */
export function withOwnParts({ seal, mayUndo, ...view }: EntryView): EntryDetailProps {
  const { entry } = view;
  return {
    ...view,
    actions: mayUndo && <UndoDialog key={entry.id} entry={entry} />,
    note: seal && <SealNote entryId={entry.id} seal={seal} />,
  };
}
