"use server";

import { z } from "zod";
import { viewEntry } from "@/components/audit/entry/view-entry";
import { action } from "@/lib/access/action";
import * as views from "@/lib/access/saved-views";
import { availableResources } from "@/lib/admin/registry";
import { storableText } from "@/lib/forms/fields/field";
import * as undoing from "@/lib/forms/undo/undo";

const entryId = z.string().max(100);

// What these three need depends on the entry, so they check it once they have found it.
export const loadEntry = action(
  { permission: "signed in", input: entryId, keepsPage: true },
  (id, viewer) => viewEntry(viewer, id),
);

export const previewUndo = action(
  { permission: "signed in", input: entryId, keepsPage: true },
  (id, viewer) => undoing.previewUndo(availableResources(), viewer, id),
);

export const undo = action(
  {
    permission: "signed in",
    input: z.object({ entryId, fields: z.array(z.string()), fingerprint: z.string() }),
  },
  (input, viewer) => undoing.undo(availableResources(), viewer, input),
);

export const saveView = action(
  {
    permission: "audit_logs:read",
    input: z.object({
      name: storableText(100).min(1, "Give it a name."),
      query: z.string().max(8000, "This filter is too long to save."),
      shared: z.boolean(),
    }),
  },
  (view, viewer) => views.saveView(viewer, view),
);

export const deleteView = action({ permission: "audit_logs:read", input: z.guid() }, (id, viewer) =>
  views.deleteView(viewer, id),
);
