"use server";

import { Trailbook } from "@trailbook/prisma";
import { requireUser } from "./auth";

export async function getToken(): Promise<string> {
  const user = await requireUser();
  const trailbook = new Trailbook({ url: process.env.AUDIT_URL!, key: process.env.AUDIT_KEY! });
  const made = await trailbook.createViewerToken({ organizationId: user.companyId, viewer: user });
  return made.token;
}
