import { createHash } from "node:crypto";
import { readEntry } from "../../access/read-entry";
import { Refusal } from "../../access/refusal";
import { trailReader } from "../../access/trail-reader";
import { can, demand, type Viewer } from "../../access/viewer";
import { withActor } from "../../../packages/prisma/src/context";
import type { Change, Entry } from "../../audit/entry";
import { listEntries } from "../../audit/read/results/list-entries";
import { commandPermission, commandsOf } from "../commands";
import type { Outcome } from "../form";
import { RESOURCES } from "../../admin/registry";
import { permissionFor, type Call, type Resource } from "../resource";
import { claim, transact } from "../write-records";
import { planRestore } from "../../audit/undo/plan-restore";
import { planRevert } from "../../audit/undo/plan-revert";
import type { UndoPlan, UndoPreview } from "../../audit/undo/preview";

function resourceOf(viewer: Viewer, entry: Entry): Resource | undefined {
  const isChange = entry.operation !== null && entry.operation !== "insert";
  if (!isChange || entry.organization_id !== viewer.actor.organizationId) return undefined;
  return RESOURCES.find(({ type }) => type === entry.resource_type);
}

/** Whether to offer it. What exactly can be done shows in the preview. */
export function mayUndo(viewer: Viewer, entry: Entry): boolean {
  const resource = resourceOf(viewer, entry);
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

function planUntrash(call: Call): UndoPlan {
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
  viewer: Viewer,
  entryId: string,
  use: (plan: UndoPlan, preview: UndoPreview) => Promise<Result>,
): Promise<Result> {
  const entry = await readEntry(viewer, entryId);
  const resource = resourceOf(viewer, entry);
  if (!resource)
    throw new Refusal(
      "Only an update or a deletion of one of this organization's records can be undone.",
    );
  demand(viewer, permissionFor(resource, "read"));
  demand(viewer, permissionFor(resource, "write"));
  const lists = entry.operation === "delete" ? await listsLostWith(viewer, entry) : [];
  const actor = { ...viewer.actor, details: { ...viewer.actor.details, undoes: entry.id } };

  return withActor({ ...viewer, actor }, () =>
    transact(viewer, resource, async (tx) => {
      const call = await claim(tx, viewer, resource, entry.resource_id);
      let plan: UndoPlan;
      if (entry.operation === "delete") {
        if (call) throw new Refusal(`This ${resource.singular} has been restored already.`);
        plan = await planRestore({ tx, viewer, resource }, entry, lists);
      } else if (!call) {
        throw new Refusal(
          `This ${resource.singular} has been deleted. Restore it from its deletion first.`,
        );
      } else if (entry.action === "deleted") {
        plan = planUntrash(call);
      } else {
        const lock = resource.lockedBecause?.(call.row, viewer);
        if (lock) throw new Refusal(lock, 403);
        plan = await planRevert(call, entry);
      }
      const { kind, steps, note } = plan;
      const fingerprint = createHash("sha256").update(JSON.stringify(steps)).digest("hex");
      return use(plan, { kind, steps, note, fingerprint });
    }),
  );
}

export function previewUndo(viewer: Viewer, entryId: string): Promise<UndoPreview> {
  return withPlan(viewer, entryId, async (_, preview) => preview);
}

/** `fields` are those to revert. One that has changed since is overwritten only by being named here. */
export function undo(
  viewer: Viewer,
  { entryId, fields, fingerprint }: { entryId: string; fields: string[]; fingerprint: string },
): Promise<Outcome> {
  return withPlan(viewer, entryId, async (plan, preview) => {
    if (preview.fingerprint !== fingerprint)
      throw new Refusal("The record has changed since this preview. Open it again.");
    const isPossible = (field: string): boolean =>
      plan.steps.some((step) => step.field === field && step.status !== "impossible");
    if (plan.kind === "revert" && (fields.length === 0 || !fields.every(isPossible)))
      throw new Refusal("Choose the fields to revert.");
    return { reveal: (await plan.apply(fields))?.reveal };
  });
}
