// What other applications import as `@trailbook/prisma`, or as `trailbook/prisma`.

import { withAudit as extend, type Audited as Recording, type AuditOptions } from "./middleware";
import type { AnyPolicies } from "./policy";

export { acrossOrganizations, withActor, withIntent } from "./context";
export type { Actor, Intent, RequestDetails } from "./context";
export { auditComment, type AuditEvent, type AuditOptions } from "./middleware";
export type { FoundActor } from "./find-actor";
export { requestDetails } from "./request-details";
export type { Policies, Policy } from "./policy";
export { Trailbook, TrailbookError, type TrailbookOptions } from "./api-client";
export type * from "./api-types";
export type { Json } from "./json";

/** Prisma's own signature would hand the callback a client without `$recordEvent`. */
type RecordingTransactions<PrismaClient> = PrismaClient extends {
  $transaction(work: (tx: infer Transaction) => Promise<never>, options?: infer Options): unknown;
}
  ? {
      $transaction<Result>(
        work: (tx: Recording<Transaction>) => Promise<Result>,
        options?: Options,
      ): Promise<Result>;
    }
  : unknown;

export type Audited<PrismaClient> = RecordingTransactions<PrismaClient> & Recording<PrismaClient>;

/** Wraps a Prisma client so that each write carries its actor, request and intent. */
export const withAudit = extend as <PrismaClient extends object>(
  prisma: PrismaClient,
  options?: AuditOptions | AnyPolicies,
) => Audited<PrismaClient>;
