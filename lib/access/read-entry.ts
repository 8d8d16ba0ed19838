import type { Entry } from "../audit/entry";
import { getEntry } from "../audit/read/results/get-entry";
import { Refusal } from "./refusal";
import { recordRefusal, refuseReading, trailReader } from "./trail-reader";
import { can, type Viewer } from "./viewer";

const noSuchEntry = (): Refusal =>
  new Refusal("No entry has this id. Take one from /api/audit-logs.", 404);

/** One entry, or a refusal that does not tell whether it exists. */
export async function readEntry(viewer: Viewer, id: string): Promise<Entry> {
  const reader = await trailReader(viewer, "one entry");
  const entry = await getEntry(reader, id);
  if (entry) return entry;
  if (viewer.token) throw noSuchEntry();
  if (!can(viewer, "audit_logs:read")) return refuseReading(viewer);
  const whole = { ...reader, scope: { organizationIds: [viewer.actor.organizationId] } };
  if (reader.scope.slices && (await getEntry(whole, id))) {
    await recordRefusal(viewer, "The entry is beyond their reach");
  }
  throw noSuchEntry();
}
