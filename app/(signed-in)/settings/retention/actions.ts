"use server";

import { z } from "zod";
import { action } from "@/lib/access/action";
import * as settings from "@/lib/access/retention-settings";
import { MAX_REASON_LENGTH } from "@/packages/prisma/src/encode-context";
import { MAX_RETENTION_DAYS, MIN_RETENTION_DAYS } from "@/lib/audit/retention/policy";
import { storableText } from "@/lib/forms/fields/field";

const DAYS = `Enter a whole number of days from ${MIN_RETENTION_DAYS} to ${MAX_RETENTION_DAYS.toLocaleString("en-US")}.`;
const days = z.int(DAYS).min(MIN_RETENTION_DAYS, DAYS).max(MAX_RETENTION_DAYS, DAYS);
const reason = storableText(MAX_REASON_LENGTH).min(1, "Give a reason.");
const forTenant = z.object({ organization_id: z.string().optional() });

export const setPeriod = action(
  {
    permission: "retention:write",
    input: forTenant.extend({ days: z.union([days, z.null(), z.literal("default")], DAYS) }),
  },
  (period, viewer) => settings.setPeriod(viewer, period),
);

export const placeHold = action(
  {
    permission: "legal_holds:write",
    input: forTenant.extend({
      name: storableText(200).min(1, "Give it a name."),
      reason,
      kind: z.enum(["organization", "actor", "record"]),
      subject: storableText(500),
    }),
  },
  (hold, viewer) => settings.placeHold(viewer, hold),
);

export const liftHold = action(
  { permission: "legal_holds:write", input: forTenant.extend({ id: z.guid(), reason }) },
  (hold, viewer) => settings.liftHold(viewer, hold),
);
