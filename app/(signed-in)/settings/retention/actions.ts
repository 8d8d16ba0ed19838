"use server";

import { z } from "zod";
import { action } from "@/lib/access/action";
import { demandOversight } from "@/lib/access/log-access";
import { Refusal } from "@/lib/access/refusal";
import { trailReader } from "@/lib/access/trail-reader";
import type { Viewer } from "@/lib/access/viewer";
import { MAX_REASON_LENGTH } from "@/packages/prisma/src/encode-context";
import { listEntries } from "@/lib/audit/read/results/list-entries";
import * as retention from "@/lib/audit/retention/policy";
import { db, runtime } from "@/lib/db/runtime";
import { storableText } from "@/lib/forms/fields/field";

const DAYS = `Enter a whole number of days from ${retention.MIN_RETENTION_DAYS} to ${retention.MAX_RETENTION_DAYS.toLocaleString("en-US")}.`;
const days = z
  .int(DAYS)
  .min(retention.MIN_RETENTION_DAYS, DAYS)
  .max(retention.MAX_RETENTION_DAYS, DAYS);
const reason = storableText(MAX_REASON_LENGTH).min(1, "Give a reason.");

/**
 * Checks that the actor or record is known, since a hold on a mistyped id would protect nothing.
 */
async function subjectIdOf(
  viewer: Viewer,
  kind: "actor" | "record",
  given: string,
): Promise<string> {
  const filter =
    kind === "record"
      ? { resource_id: [given] }
      : given.includes("@")
        ? { email: [given.toLowerCase()] }
        : { user_id: [given] };
  const [entry] = given
    ? (await listEntries(await trailReader(viewer), { ...filter, limit: 1 })).entries
    : [];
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

export const setPeriod = action(
  { permission: "retention:write", input: z.object({ days: days.nullable() }) },
  (input, viewer) => {
    demandOversight(viewer);
    return retention.setRetention(runtime().pool, input.days);
  },
);

export const placeHold = action(
  {
    permission: "legal_holds:write",
    input: z.object({
      name: storableText(200).min(1, "Give it a name."),
      reason,
      kind: z.enum(["organization", "actor", "record"]),
      subject: storableText(500),
    }),
  },
  async ({ subject, ...hold }, viewer) => {
    demandOversight(viewer);
    const subject_id =
      hold.kind === "organization" ? null : await subjectIdOf(viewer, hold.kind, subject);
    await retention.placeHold(runtime().pool, { ...hold, subject_id });
  },
);

export const liftHold = action(
  { permission: "legal_holds:write", input: z.object({ id: z.guid(), reason }) },
  async (input, viewer) => {
    demandOversight(viewer);
    if (!(await retention.liftHold(runtime().pool, input.id, input.reason)))
      throw new Refusal("This hold has been lifted already.", 404);
  },
);
