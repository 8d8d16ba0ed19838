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

/** An actor who may belong to no organization, such as a job that works across all of them. */
export type AnyActor = Omit<Actor, "organizationId"> & { organizationId: string | null };

/** What a wrapped client asks of the writes that go through it. */
export interface Rules {
  /** Whether a write with no actor is refused, or else recorded as unknown. */
  needsActor: boolean;
  /** Whether a write outside the actor's organization is refused. */
  staysInOrganization: boolean;
}

export const LENIENT: Rules = { needsActor: false, staysInOrganization: false };

export interface AuditContext {
  actor?: AnyActor;
  request?: RequestDetails;
  intent?: Intent;
  /** The time of the entries. The database accepts it from the owner role alone. */
  at?: Date;
  readsAllOrganizations?: boolean;
  /** The Prisma call whose extensions are running, and the rules of its client. */
  call?: { id: object; rules: Rules };
  /** Set for all that the `actor` option starts, so that its own queries do not ask it again. */
  finding?: { isRunning: boolean };
  /** What the `actor` option last answered, for the rest of that call or transaction. */
  asked?: object;
  /** Set while the engine works on a query, for the driver adapter. */
  sending?: object;
}

// A bundler may load this module more than once, and the copies must share one store.
const shared = globalThis as { trailbookContext?: AsyncLocalStorage<AuditContext> };
const storage = (shared.trailbookContext ??= new AsyncLocalStorage());

const BOUND_CONTEXT = Symbol.for("trailbook.boundContext");
const NO_CONTEXT: AuditContext = {};

export function currentContext(): AuditContext {
  return storage.getStore() ?? NO_CONTEXT;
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
  { actor, request, at }: { actor: AnyActor; request?: RequestDetails; at?: Date },
  work: () => Result,
): Result {
  if (!actor.organizationId && actor.organizationId !== null) {
    throw new Error(
      `The actor "${actor.name}" has no organization. If that is meant, give organizationId: null.`,
    );
  }
  return runIn({ actor, request, at, call: currentContext().call }, work);
}

/** Says what the writes in `work` mean, and why they are made. */
export function withIntent<Result>(intent: Intent, work: () => Result): Result {
  return runIn({ ...currentContext(), intent }, work);
}

/** Lifts the tenant filter from reads, for finding out who someone is. Writes stay confined. */
export function acrossOrganizations<Result>(work: () => Result): Result {
  return runIn({ ...currentContext(), readsAllOrganizations: true }, work);
}

/** Ties a context to the call that it names, so that it no longer depends on who runs that call. */
export function bindToCall(context: AuditContext, id: object): void {
  Reflect.set(id, BOUND_CONTEXT, context);
}

/**
 * A call's own context. An extension may refine it, with withIntent() for one. It may also hold the
 * call in a queue and let another caller run it, and that caller's context must not count.
 */
export function contextOfCall(id: object): AuditContext {
  const current = currentContext();
  if (current.call?.id === id) return current;
  return (Reflect.get(id, BOUND_CONTEXT) as AuditContext | undefined) ?? NO_CONTEXT;
}
