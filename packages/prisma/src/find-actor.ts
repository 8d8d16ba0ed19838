// Asks the application's `actor` option who is writing.

import type { AsyncResource } from "node:async_hooks";
import { runIn, type Actor, type AnyActor, type RequestDetails } from "./context";
import { toStorableJson } from "./encode-context";

type Id = string | number | bigint;

/** What the `actor` option may return. A session's user will often do as it is. */
export interface FoundActor {
  /** `api_key` or `system`. Anything else is a user, whose own row may have a `type` of another meaning. */
  type?: string | null;
  id?: Id | null;
  /** Default: the email, or else the id. */
  name?: string | null;
  email?: string | null;
  role?: string | null;
  organizationId?: Id | null;
  impersonator?: { id: Id; name?: string | null } | null;
  details?: Actor["details"];
  /** With nothing else, the actor is unknown but the request is kept. */
  request?: RequestDetails;
}

type Maybe = FoundActor | null | undefined | false | void;
export type ActorFinder = () => Maybe | PromiseLike<Maybe>;

export interface Answer {
  actor?: AnyActor;
  request?: RequestDetails;
  /** Why there is no actor, if the function failed. */
  failure?: unknown;
  /** Whether the function waited for something, such as a query. */
  hasWaited?: boolean;
}

/** The function may be waiting for the very write that asks it, as a memoized session lookup can. */
const MAX_WAIT_MS = 5000;
const PENDING = Symbol("pending");

const warned = new WeakSet<ActorFinder>();

function textOf(value: unknown): string | undefined {
  const isText = ["string", "number", "bigint"].includes(typeof value) && value !== "";
  return isText ? String(value) : undefined;
}

function toAnswer(found: Maybe): Answer {
  if (!found) return {};
  if (typeof found !== "object") {
    throw new Error(`It returned a ${typeof found}, and not an object such as { id, name }.`);
  }
  const [id, email, request] = [textOf(found.id), textOf(found.email), found.request];
  const name = textOf(found.name) ?? email ?? id;
  if (name === undefined) return { request };
  const impersonatorId = textOf(found.impersonator?.id);
  const actor: AnyActor = {
    type: found.type === "api_key" || found.type === "system" ? found.type : "user",
    organizationId: textOf(found.organizationId) ?? null,
    id,
    name,
    email,
    role: textOf(found.role),
    impersonator:
      impersonatorId === undefined
        ? undefined
        : { id: impersonatorId, name: textOf(found.impersonator?.name) ?? impersonatorId },
    // Copied here, where details that are not JSON fail the answer and not the write.
    details: found.details
      ? (JSON.parse(toStorableJson(found.details)) as Actor["details"])
      : undefined,
  };
  return { actor, request };
}

function failed(find: ActorFinder, failure: unknown): Answer {
  if (!warned.has(find)) {
    warned.add(find);
    const cause = failure instanceof Error ? failure.message : String(failure);
    process.emitWarning(`The actor option failed, so a write has no actor. ${cause}`, "Trailbook");
  }
  return { failure };
}

async function ask(find: ActorFinder): Promise<Answer> {
  const finding = { isRunning: true };
  try {
    return toAnswer(await runIn({ finding }, find));
  } catch (error) {
    return failed(find, error);
  } finally {
    finding.isRunning = false;
  }
}

/** Settles once every promise that needs no input or timer has settled. */
async function endOfTick(): Promise<typeof PENDING> {
  await undefined;
  return new Promise((resolve) => process.nextTick(resolve, PENDING));
}

/** Never rejects. `scope` is the async context to ask in, if not the current one. */
export async function findActor(
  find: ActorFinder,
  { scope, mayWait }: { scope?: AsyncResource; mayWait: boolean },
): Promise<Answer> {
  const answer = scope ? scope.runInAsyncScope(ask, null, find) : ask(find);
  const early = await Promise.race([answer, endOfTick()]);
  if (early !== PENDING) return early;
  if (!mayWait) return {};

  let timer: NodeJS.Timeout | undefined;
  const deadline = new Promise<Answer>((resolve) => {
    const giveUp = (): void =>
      resolve(failed(find, new Error(`It did not answer in ${MAX_WAIT_MS / 1000} seconds.`)));
    timer = setTimeout(giveUp, MAX_WAIT_MS);
  });
  const late = await Promise.race([answer, deadline]);
  clearTimeout(timer);
  return { ...late, hasWaited: true };
}
