"use server";

import { after } from "next/server";
import { z } from "zod";
import { action } from "@/lib/access/action";
import { demandOversight } from "@/lib/access/log-access";
import { consume } from "@/lib/access/rate-limit";
import { Refusal } from "@/lib/access/refusal";
import { reportFailure } from "@/lib/access/report-failure";
import { noteCheck, runCheck } from "@/lib/audit/integrity/run-check";
import { runtime } from "@/lib/db/runtime";

const CHECKS = { max: 10, windowMinutes: 10 };

// A long log takes minutes, so the page is answered first and then asks for the result.
export const startCheck = action(
  { permission: "audit_logs:read", input: z.undefined() },
  async (_, viewer) => {
    demandOversight(viewer);
    const { organizationId } = viewer.actor;
    if (!(await consume({ ...CHECKS, key: ["check", organizationId] }))) {
      throw new Refusal(
        `That makes ${CHECKS.max} checks in ${CHECKS.windowMinutes} minutes. Try again later.`,
        429,
      );
    }
    const { pool, exportPool, vault } = runtime();
    await noteCheck(pool, organizationId, { started_at: new Date().toISOString() });
    after(() =>
      runCheck(exportPool, vault, { organizationId }).catch((error: unknown) => {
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
      }),
    );
  },
);
