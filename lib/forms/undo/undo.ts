import { readEntry } from "../../access/read-entry";
import { Refusal } from "../../access/refusal";
import { trailReader } from "../../access/trail-reader";
import { previewInApplication, undoInApplication } from "../../access/undo-application";
import { can, demand, type Viewer } from "../../access/viewer";
import { withActor, withIntent } from "../../../packages/prisma/src/context";
import type { Change, Entry, Json } from "../../audit/entry";
import { listEntries } from "../../audit/read/results/list-entries";
import { isAttachedModule } from "../../audit/shared/attached-module";
import { findDoubts, type Doubts } from "../../audit/undo/find-doubts";
import { planRestore } from "../../audit/undo/plan-restore";
import { planRevert, revertedValues } from "../../audit/undo/plan-revert";
import {
  checkChoice,
  toPreview,
  type UndoChoice,
  type UndoPlan,
  type UndoPreview,
} from "../../audit/undo/preview";
import { runtime } from "../../db/runtime";
import { commandPermission, commandsOf } from "../commands";
import type { Outcome } from "../form";
import { permissionFor, type Call, type Resource } from "../resource";
import { claim, insertRow, transact, updateRow } from "../write-records";
import { currentState, fieldNameOf, formTarget, toFormValues } from "./form-record";

interface FormUndo extends UndoPlan {
  /** Writes the given fields through the resource's form. */
  apply(fields: string[]): Promise<Outcome | void>;
}

function resourceOf(resources: Resource[], viewer: Viewer, entry: Entry): Resource | undefined {
  const isChange = entry.operation !== null && entry.operation !== "insert";
  if (!isChange || entry.organization_id !== viewer.actor.organizationId) return undefined;
  // The type alone is not enough: an application's own table may be called `user` or `team` too.
  return resources.find(
    ({ type, module }) => type === entry.resource_type && module === entry.module,
  );
}

/** Whether to offer it. What exactly can be done shows in the preview. */
export function mayUndo(resources: Resource[], viewer: Viewer, entry: Entry): boolean {
  const resource = resourceOf(resources, viewer, entry);
  return (
    resource !== undefined &&
    (["read", "write"] as const).every((verb) => can(viewer, permissionFor(resource, verb)))
  );
}

async function listsLostWith(viewer: Viewer, deletion: Entry): Promise<Change[]> {
  const { resource_id: id, resource_type: type, created_at: at } = deletion;
  const filter = { resource_id: [id], resource_type: [type], from: at, to: at, limit: 1000 };
  const { entries } = await listEntries(await trailReader(viewer, filter), filter);
  return entries
    .filter((entry) => entry.operation === "link" && entry.resource_id === id)
    .flatMap(({ changes }) => changes);
}

async function restoreDeleted(
  { tx, viewer, resource }: Omit<Call, "row">,
  entry: Entry,
  lists: Change[],
  doubts: Doubts,
): Promise<FormUndo> {
  const { values, ...plan } = await planRestore(formTarget(tx, resource, doubts), [
    ...entry.changes.filter(({ field }) => field !== "deleted_at"),
    ...lists,
  ]);
  return {
    ...plan,
    apply: () =>
      withIntent({ action: "restored" }, () =>
        insertRow(tx, viewer, resource, toFormValues(resource, values), entry.resource_id),
      ),
  };
}

async function revertUpdate(call: Call, entry: Entry, doubts: Doubts): Promise<FormUndo> {
  if (doubts.refusal) throw new Refusal(doubts.refusal);
  const { tx, resource, row } = call;
  const now = await currentState(tx, entry.organization_id, entry.resource_type, entry.resource_id);
  return {
    ...(await planRevert(formTarget(tx, resource, doubts), now, entry.changes)),
    apply(fields) {
      const chosen = entry.changes.filter(({ field }) => fields.includes(field));
      const values = revertedValues(now, chosen, (column) => row[fieldNameOf(column)] as Json);
      return withIntent({ action: "reverted" }, () =>
        updateRow(call, toFormValues(resource, values)),
      );
    },
  };
}

function restoreFromTrash(call: Call): FormUndo {
  const restore = commandsOf(call.resource).get("restore");
  if (!restore?.applies?.(call.row, call.viewer))
    throw new Refusal(`This ${call.resource.singular} has been restored already.`);
  demand(call.viewer, commandPermission(call.resource, restore));
  return {
    kind: "restore",
    steps: [],
    note: restore.description,
    apply: () => restore.run(call, {}),
  };
}

/** Works out the plan and hands it to `use`, in one transaction that holds the record. */
async function withPlan<Result>(
  resources: Resource[],
  viewer: Viewer,
  entry: Entry,
  use: (plan: FormUndo) => Promise<Result>,
): Promise<Result> {
  const resource = resourceOf(resources, viewer, entry);
  if (!resource)
    throw new Refusal(
      "Only an update or a deletion of one of this organization's records can be undone.",
    );
  demand(viewer, permissionFor(resource, "read"));
  demand(viewer, permissionFor(resource, "write"));
  const lists = entry.operation === "delete" ? await listsLostWith(viewer, entry) : [];
  const { pool } = runtime();
  const doubts = await findDoubts(pool, entry);
  const actor = { ...viewer.actor, details: { ...viewer.actor.details, undoes: entry.id } };

  return withActor({ ...viewer, actor }, () =>
    transact(viewer, resource, async (tx) => {
      const call = await claim(tx, viewer, resource, entry.resource_id);
      let plan: FormUndo;
      if (entry.operation === "delete") {
        if (call) throw new Refusal(`This ${resource.singular} has been restored already.`);
        plan = await restoreDeleted({ tx, viewer, resource }, entry, lists, doubts);
      } else if (!call) {
        throw new Refusal(
          `This ${resource.singular} has been deleted. Restore it from its deletion first.`,
        );
      } else if (entry.action === "deleted") {
        plan = restoreFromTrash(call);
      } else {
        const lock = resource.lockedBecause?.(call.row, viewer);
        if (lock) throw new Refusal(lock, 403);
        plan = await revertUpdate(call, entry, doubts);
      }
      return use(plan);
    }),
  );
}

export async function previewUndo(
  resources: Resource[],
  viewer: Viewer,
  entryId: string,
): Promise<UndoPreview> {
  const entry = await readEntry(viewer, entryId);
  if (isAttachedModule(entry.module)) return previewInApplication(viewer, entry);
  return withPlan(resources, viewer, entry, async (plan) => toPreview(plan));
}

export async function undo(
  resources: Resource[],
  viewer: Viewer,
  { entryId, ...choice }: UndoChoice & { entryId: string },
): Promise<Outcome> {
  const entry = await readEntry(viewer, entryId);
  if (isAttachedModule(entry.module)) {
    await undoInApplication(viewer, entry, choice);
    return {};
  }
  return withPlan(resources, viewer, entry, async (plan) => {
    checkChoice(plan, choice);
    return { reveal: (await plan.apply(choice.fields))?.reveal };
  });
}
