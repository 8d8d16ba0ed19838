"use server";

import { after } from "next/server";
import { z } from "zod";
import { action } from "@/lib/access/action";
import { chooseOverseen } from "@/lib/access/log-access";
import { consume } from "@/lib/access/rate-limit";
import { Refusal } from "@/lib/access/refusal";
import { reportFailure } from "@/lib/access/report-failure";
import { loggedOrganizations } from "@/lib/audit/integrity/log-status";
import { noteCheck, runCheck } from "@/lib/audit/integrity/run-check";
import { runtime } from "@/lib/db/runtime";

const CHECKS = { max: 10, windowMinutes: 10 };
/** Each of these holds one of the few connections that exports have, for minutes. */
const CHECKS_OF_ALL = { max: 2, windowMinutes: 10 };

async function check(organizationId: string): Promise<void> {
  const { pool, exportPool, vault } = runtime();
  await runCheck(exportPool, vault, { organizationId }).catch((error: unknown) => {
    reportFailure(error);
    const now = new Date().toISOString();
    const findings = ["The check could not be completed. The server's log says why."];
    return noteCheck(pool, organizationId, {
      started_at: now,
      finished_at: now,
      checked: 0,
      finding_count: 1,
      findings,
    });
  });
}

// A long log takes minutes, so the page is answered first and then asks for the result.
export const startCheck = action(
  { permission: "audit_logs:read", input: z.string().optional() },
  async (asked, viewer) => {
    const tenant = await chooseOverseen(viewer, asked);
    const [key, limit] = tenant === "all" ? [tenant, CHECKS_OF_ALL] : [tenant.id, CHECKS];
    if (!(await consume({ ...limit, key: ["check", key] }))) {
      throw new Refusal(
        `That makes ${limit.max} checks in ${limit.windowMinutes} minutes. Try again later.`,
        429,
      );
    }
    const { pool, vault } = runtime();
    // Of all logs, the operator's own is checked last, and so shows that the run is not over.
    const last = tenant === "all" ? viewer.actor.organizationId : tenant.id;
    const logs =
      tenant === "all" ? await loggedOrganizations(pool, await vault.organizationIds()) : [];
    await noteCheck(pool, last, { started_at: new Date().toISOString() });
    after(async () => {
      for (const id of [...logs.filter((other) => other !== last), last]) await check(id);
    });
  },
);
