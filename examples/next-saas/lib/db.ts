import { withAudit } from "@trailbook/prisma";
import { currentUser } from "./auth";
import { prisma } from "./prisma";

export const db = withAudit(prisma, { actor: currentUser }); // { id, name, email }, or nothing
