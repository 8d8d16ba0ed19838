import { z } from "zod";
import { parameterText } from "../audit/read/filter/parameters";
import { listEntries } from "../audit/read/results/list-entries";
import {
  cleanUp,
  organizationsWithRetention,
  type Cleanup,
  type CleanupOptions,
} from "../audit/retention/clean-up";
import * as retention from "../audit/retention/policy";
import { db, runtime } from "../db/runtime";
import { readsWholeTrail } from "./holdings";
import { chooseOverseen } from "./log-access";
import { Refusal } from "./refusal";
import { trailReader } from "./trail-reader";
import { actIn, type Viewer } from "./viewer";

export const cleanupQuerySchema = z.object({
  organization_id: parameterText.optional().describe("For operators: a tenant, or `all`"),
});

interface ForTenant {
  /** An operator's choice of a tenant, or `all`. Default: the viewer's own organization. */
  organization_id?: string;
}

export interface NewPeriod extends ForTenant {
  /** Null means forever. */
  days: number | null | "default";
}

export interface NewHold extends ForTenant, Pick<retention.Hold, "name" | "reason" | "kind"> {
  subject: string;
}

export interface LiftedHold extends ForTenant {
  id: string;
  reason: string;
}

/** Runs `work` in the tenant whose setting it is. One for all is made in the operator's own organization. */
async function inTenant<Result>(
  viewer: Viewer,
  { organization_id: asked }: ForTenant,
  work: (extent: retention.Extent) => Promise<Result>,
): Promise<Result> {
  const tenant = await chooseOverseen(viewer, asked);
  const isForAll = tenant === "all";
  return actIn(viewer, isForAll ? viewer.actor.organizationId : tenant.id, () =>
    work({ isForAll }),
  );
}

/** Checks that the actor or record is known, since a hold on a mistyped id would protect nothing. */
async function subjectIdOf(
  viewer: Viewer,
  { kind, subject: given, organization_id: asked }: NewHold,
): Promise<string> {
  const filter =
    kind === "record"
      ? { resource_id: [given] }
      : given.includes("@")
        ? { email: [given.toLowerCase()] }
        : { user_id: [given] };
  const query = { ...filter, organization_id: asked ? [asked] : undefined, limit: 1 };
  const [entry] = given ? (await listEntries(await trailReader(viewer), query)).entries : [];
  const user =
    kind === "actor" && !entry
      ? await db.user.findFirst({ where: { email: given.toLowerCase() } })
      : undefined;
  const id = kind === "record" ? entry && given : (entry?.user_id ?? user?.id);
  if (!id)
    throw Refusal.ofField(
      "subject",
      `The audit log knows no ${kind} by that ${kind === "actor" ? "email or id" : "id"}.`,
    );
  return id;
}

export function setPeriod(viewer: Viewer, period: NewPeriod): Promise<void> {
  return inTenant(viewer, period, (extent) => {
    const { pool } = runtime();
    if (period.days !== "default") return retention.setRetention(pool, period.days, extent);
    if (extent.isForAll) throw new Refusal("The default itself is a number of days, or forever.");
    return retention.followDefaultRetention(pool);
  });
}

export function placeHold(viewer: Viewer, hold: NewHold): Promise<void> {
  return inTenant(viewer, hold, async (extent) => {
    const subject_id = hold.kind === "organization" ? null : await subjectIdOf(viewer, hold);
    await retention.placeHold(runtime().pool, { ...hold, subject_id }, extent);
  });
}

export function liftHold(viewer: Viewer, hold: LiftedHold): Promise<void> {
  return inTenant(viewer, hold, async (extent) => {
    if (!(await retention.liftHold(runtime().pool, hold.id, hold.reason, extent)))
      throw new Refusal("This hold has been lifted already.", 404);
  });
}

/** For all tenants, `retained_from` is the default's. */
export async function cleanUpFor(
  viewer: Viewer,
  { organization_id: asked = viewer.actor.organizationId }: ForTenant,
  options: CleanupOptions,
): Promise<Cleanup> {
  // Not `overseesTenants`, since a key that only runs cleanup may not read.
  const reachesTenants = viewer.isOperator && viewer.roles.some(readsWholeTrail);
  if (asked !== viewer.actor.organizationId && !reachesTenants)
    throw new Refusal(`No organization "${asked}" is yours. Leave out organization_id.`, 404);
  const { pool, cleanupPool, vault } = runtime();
  const run = (id: string): Promise<Cleanup> =>
    actIn(viewer, id, () => cleanUp(cleanupPool, vault, options));
  if (asked !== "all") return run(asked);

  let deleted = 0;
  for (const id of await organizationsWithRetention(pool))
    if (!options.stop?.aborted) deleted += (await run(id)).deleted;
  const { retainedFrom } = await retention.readRetention(pool, retention.FOR_ALL);
  return { deleted, retained_from: retainedFrom?.toISOString() ?? null, dry_run: options.dryRun };
}
