// Gives each call its context before any extension sees it, and keeps the two together down to the
// engine. The hooks are on the client that all its extensions share, so no route passes them by.

import type { AsyncResource } from "node:async_hooks";
import { commentStatements } from "./comment-statements";
import { confineCall, type QueryArgs, type TenantField } from "./confine";
import { bindToCall, contextOfCall, currentContext, LENIENT, runIn } from "./context";
import type { AuditContext, Rules } from "./context";
import { encodeContext } from "./encode-context";
import { findActor, type ActorFinder, type Answer } from "./find-actor";
import { intentTarget } from "./intent-target";
import * as prisma from "./prisma-internals";
import { ContextSender } from "./send-contexts";
import { isModelRead, isRaw, kindOfSql } from "./statement-kind";

/** What one call of withAudit() has set up. */
export interface Setup extends Rules {
  find?: ActorFinder;
  tenants: Map<string, TenantField>;
  /** Whether the client had no extensions yet. */
  isFirst: boolean;
  /** The setup of a client that was wrapped already. */
  inner: Setup | undefined;
}

/** What the clients that stem from one `new PrismaClient()` share. */
export interface Family {
  /** For calls through a client that withAudit() has not wrapped. */
  rules: Rules;
  trackCreation(): void;
}

/** An answer that the calls within a transaction, or within another call, can fall back on. */
interface Asked {
  find: ActorFinder;
  answer: Answer;
  /** Cleared at the end, since work that was started within may go on for others. */
  isCurrent: boolean;
}

type Result = Promise<unknown>;

export const SETUP = Symbol.for("trailbook.setup");
const FAMILY = Symbol.for("trailbook.family");

export function setupOf(client: object): Setup | undefined {
  return prisma.addedMembersOf(client)?.[SETUP] as Setup | undefined;
}

/** The current context, less what an answer that has run out put there. */
function liveContext(): AuditContext {
  const context = currentContext();
  const asked = context.asked as Asked | undefined;
  if (!asked || asked.isCurrent) return context;
  return { ...context, actor: undefined, request: undefined, asked: undefined };
}

function mayWrite(call: prisma.Call): boolean {
  if (!isRaw(call.action)) return !isModelRead(call.action);
  return kindOfSql(prisma.rawSqlOf(call)) === "write";
}

// Queries are confined before any extension, since one may answer without the rest, as from a replica.
// If an extension could still name the actor, the refusal is left to ours, which comes after it.
function confinedArgs(
  outermost: Setup | undefined,
  context: AuditContext,
  call: prisma.Call,
): unknown {
  let args = call.args as QueryArgs | undefined;
  for (let setup = outermost; setup; setup = setup.inner) {
    const tenant = setup.tenants.get(call.model ?? "");
    if (tenant && (setup.isFirst || context.actor?.organizationId)) {
      args = confineCall(context, call.model, call.action, args ?? {}, tenant);
    }
  }
  return args;
}

/** The function to ask, unless there is an actor, or it is being asked. */
function finderFor(setup: Setup, context: AuditContext): ActorFinder | undefined {
  return context.actor || context.finding ? undefined : setup.find;
}

// A function that waits may be waiting for a connection, and the transaction may hold the last one.
// So inside one, only a function that answers at once is asked again.
async function withAnswer(
  find: ActorFinder,
  scope: AsyncResource | undefined,
  work: (context: AuditContext, answer: Answer) => Result,
): Result {
  const context = liveContext();
  const outer = context.asked as Asked | undefined;
  const earlier = outer?.find === find ? outer.answer : undefined;
  // What an extension does for a call is that caller's work, so there is no need to ask again.
  const isSettled = earlier && (earlier.hasWaited || context.call);
  const answer = isSettled ? earlier : await findActor(find, { scope, mayWait: !earlier });
  const asked: Asked = { find, answer, isCurrent: true };
  try {
    return await work({ ...context, asked }, answer);
  } catch (error) {
    const isRefusal = error instanceof Error && error.message.includes("has no actor");
    if (isRefusal && answer.failure) error.cause ??= answer.failure;
    throw error;
  } finally {
    asked.isCurrent = false;
  }
}

function createHooks(client: object, family: () => Family): prisma.Hooks {
  const dataModel = prisma.dataModelOf(client);
  const adapterFactory = prisma.adapterFactoryOf(client);
  const sender = new ContextSender(adapterFactory !== undefined);
  if (adapterFactory) commentStatements(adapterFactory);

  return {
    call(caller, call, next, creation) {
      const outer = liveContext();
      const setup = setupOf(caller);
      // An extension that makes the call anew on an inner client does so under the outer one's rules.
      const rules = outer.finding ? LENIENT : (setup ?? outer.call?.rules ?? family().rules);

      const proceed = (known: AuditContext): Result => {
        const dataPath = [...call.dataPath];
        const context = { ...known, call: { id: dataPath, rules }, sending: undefined };
        bindToCall(context, dataPath);
        const args = confinedArgs(setup, context, call);
        return runIn(context, () => next({ ...call, args, dataPath }));
      };

      const find = setup && finderFor(setup, outer);
      const needsTenant = setup?.tenants.has(call.model ?? "") && !outer.readsAllOrganizations;
      if (!find || !(needsTenant || mayWrite(call))) return proceed(outer);
      return withAnswer(find, creation, (context, { actor, request }) =>
        proceed({ ...context, actor, request }),
      );
    },

    extension(call, run) {
      const own = contextOfCall(call.dataPath);
      return own === currentContext() ? run() : runIn(own, run);
    },

    transaction(caller, start) {
      const setup = setupOf(caller);
      const find = setup && finderFor(setup, liveContext());
      return find ? withAnswer(find, undefined, (context) => runIn(context, start)) : start();
    },

    queue(call, query) {
      if (isModelRead(call.action)) return;
      if (isRaw(call.action) && kindOfSql(prisma.sqlOf(query)) === "control") return;
      const context = contextOfCall(call.dataPath);
      const { action, approvalStatus } = context.intent ?? {};
      const target = (action ?? approvalStatus) ? intentTarget(dataModel, call) : undefined;
      sender.stamp(query, { context, encoded: encodeContext(context, target) });
    },

    engine: (queries, route) => sender.send(queries, route),
  };
}

/** Hooks a client once, however often it is wrapped and by whichever copy of this module. */
export function hookClient(client: object, rules: Rules): Family {
  const root = prisma.rootOf(client);
  const known = Reflect.get(root, FAMILY) as Family | undefined;
  if (known) return known;
  const hooks = createHooks(client, () => family);
  const family: Family = { rules, trackCreation: prisma.installHooks(client, hooks) };
  Object.defineProperty(root, FAMILY, { value: family, configurable: true });
  return family;
}
