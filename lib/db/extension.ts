import type { AnyPolicies } from "../../packages/prisma/src/policy";

/** What an extension adds to the database and to access. See lib/extensions.ts. */
export interface DataExtension {
  /** Its folder under `lib`. Its schema file and migrations are in `prisma` there. */
  name: string;
  policies: AnyPolicies;
  /** The verbs that can be allowed, by subject. */
  permissions: Record<string, readonly string[]>;
  /** The records that name a user as their owner or editor. That opens their history to the user. */
  ownRecords?(userId: string): Promise<{ type: string; ids: string[] }>;
}
