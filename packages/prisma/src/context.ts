import { AsyncLocalStorage } from "node:async_hooks";
import type { Json } from "./json";
import { isPrismaPromise } from "./prisma-internals";

export interface Actor {
  type: "user" | "api_key" | "system";
  /** Every query is confined to this organization. */
  organizationId: string;
  id?: string;
  name: string;
  email?: string;
  role?: string;
  impersonator?: { id: string; name: string };
  /** Kept in each entry's `metadata.details`, such as which API key was used. */
  details?: Record<string, Json>;
}

export interface RequestDetails {
  id?: string;
  ip?: string;
  userAgent?: string;
  sessionId?: string;
  country?: string;
  region?: string;
  city?: string;
}

export interface Intent {
  /** Replaces `created`, `updated` or `deleted` on the model that the query names. */
  action?: string;
  reason?: string;
  approvalStatus?: string;
}

export interface AuditContext {
  actor?: Actor;
  request?: RequestDetails;
  intent?: Intent;
  /** The table of the model that the running query names. */
  table?: string;
  /** The time of the entries. The database accepts it from the owner role alone. */
  at?: Date;
  readsAllOrganizations?: boolean;
}

// A bundler may load this module more than once, and the copies must share one store.
const shared = globalThis as { trailbookContext?: AsyncLocalStorage<AuditContext> };
const storage = (shared.trailbookContext ??= new AsyncLocalStorage());

const BOUND_CONTEXT = Symbol.for("trailbook.boundContext");
const NO_CONTEXT: AuditContext = {};

export function currentContext(): AuditContext {
  return storage.getStore() ?? NO_CONTEXT;
}

/** The context that a query was returned from, or else the current one. */
export function contextOf(query: object): AuditContext {
  return (Reflect.get(query, BOUND_CONTEXT) as AuditContext | undefined) ?? currentContext();
}

// A Prisma query runs when it is awaited, which may be long after its context has been left.
export function runIn<Result>(context: AuditContext, work: () => Result): Result {
  const result = storage.run(context, work);
  if (!isPrismaPromise(result) || Reflect.get(result, BOUND_CONTEXT)) return result;
  return new Proxy(result, {
    get(query, key) {
      if (key === BOUND_CONTEXT) return context;
      const member: unknown = Reflect.get(query, key);
      if (typeof member !== "function") return member;
      return (...args: unknown[]): unknown => runIn(context, () => member.apply(query, args));
    },
  });
}

/** Runs `work` as this actor. Nothing of an enclosing context carries over. */
export function withActor<Result>(
  { actor, request, at }: { actor: Actor; request?: RequestDetails; at?: Date },
  work: () => Result,
): Result {
  if (!actor.organizationId) throw new Error(`The actor "${actor.name}" has no organization.`);
  return runIn({ actor, request, at }, work);
}

/** Says what the writes in `work` mean, and why they are made. */
export function withIntent<Result>(intent: Intent, work: () => Result): Result {
  return runIn({ ...currentContext(), intent }, work);
}

/** Lifts the tenant filter from reads, for finding out who someone is. Writes stay confined. */
export function acrossOrganizations<Result>(work: () => Result): Result {
  return runIn({ ...currentContext(), readsAllOrganizations: true }, work);
}
