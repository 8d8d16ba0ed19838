import type { Prisma } from "@prisma/client/extension";
import { confineCall, modelsWithField, type QueryArgs, type TenantField } from "./confine";
import { contextOfCall, currentContext, LENIENT, type Rules } from "./context";
import { encodeContext, toHex, toStorableJson } from "./encode-context";
import type { ActorFinder } from "./find-actor";
import { hookClient, SETUP, setupOf, type Setup } from "./hook-client";
import type { Json } from "./json";
import { tenantFields, type AnyPolicies } from "./policy";
import {
  addedMembersOf,
  callOf,
  commentPluginsOf,
  dataModelOf,
  hasExtensions,
  isPrismaClient,
  type DataModel,
} from "./prisma-internals";
import { isModelRead } from "./statement-kind";

/** Something that changes no row, such as a sign-in or an export. */
export interface AuditEvent {
  action: string;
  module: string;
  resourceType: string;
  resourceId: string;
  resourceName?: string;
  workspaceId?: string;
  /** Whose log it goes in. Default: the actor's organization, or else the operator's. */
  organizationId?: string;
  details?: Record<string, Json>;
}

export interface AuditOptions {
  /** Asked who is acting when a write has no withActor() around it. It may return nothing. */
  actor?: ActorFinder;
  /**
   * Refuses a write with no actor, or outside the organization that the actor has.
   * Default: false with `actor`, and true without.
   */
  strict?: boolean;
  /** Queries on each model that has this field are confined to the actor's organization. */
  tenantField?: string;
}

interface Client {
  $executeRaw(sql: TemplateStringsArray, ...values: unknown[]): PromiseLike<unknown>;
  $extends(extension: object): object;
}

interface Operation {
  model?: string;
  operation: string;
  args: QueryArgs;
  query: (args: QueryArgs) => PromiseLike<unknown>;
}

export type Audited<PrismaClient> = PrismaClient & {
  $recordEvent(event: AuditEvent): Prisma.PrismaPromise<unknown>;
};

const STRICT: Rules = { needsActor: true, staysInOrganization: true };
const OPTION_TYPES = { actor: "function", strict: "boolean", tenantField: "string" };

/**
 * For the client's `comments` option, which withAudit() does not need. With it, a write with no actor
 * is also refused through the client that withAudit() was given, unless a wrapper allows those.
 */
export function auditComment({ query }: { query: { action: string } }): Record<string, string> {
  const context = currentContext();
  if (context.sending || isModelRead(query.action)) return {};
  return { trailbook: toHex(encodeContext(context)) };
}

// A program may load several copies of this module, so the plugin is known by a mark that they share.
const IS_AUDIT_COMMENT = Symbol.for("trailbook.auditComment");
Reflect.set(auditComment, IS_AUDIT_COMMENT, true);

/** Policies are objects under the names of models, so a model named `actor` is not taken for the option. */
function arePolicies(
  given: AuditOptions | AnyPolicies,
  { models }: DataModel,
): given is AnyPolicies {
  const entries = Object.entries(given);
  const isPolicy = ([name, value]: [string, unknown]): boolean =>
    typeof value === "object" && (name in models || !(name in OPTION_TYPES));
  return entries.length === 0 || entries.some(isPolicy);
}

function checkOptions(options: AuditOptions): void {
  for (const [name, value] of Object.entries(options)) {
    const type: unknown = Reflect.get(OPTION_TYPES, name);
    if (!type) {
      throw new Error(`withAudit has no option "${name}". It has actor, strict and tenantField.`);
    }
    if (value !== undefined && typeof value !== type) {
      throw new Error(`The option "${name}" of withAudit must be a ${String(type)}.`);
    }
  }
}

function tenantsOf({ models }: DataModel, names: Map<string, string>): Map<string, TenantField> {
  return new Map(
    [...names].map(([model, name]) => [
      model,
      models[model]?.fields.find((field) => field.name === name) ?? { name },
    ]),
  );
}

function createSetup(client: object, given: AuditOptions | AnyPolicies | undefined): Setup {
  const dataModel = dataModelOf(client);
  const place = { isFirst: !hasExtensions(client), inner: setupOf(client) };
  if (given && arePolicies(given, dataModel)) {
    const names = tenantFields(Object.keys(dataModel.models), given);
    return { ...STRICT, tenants: tenantsOf(dataModel, names), ...place };
  }
  checkOptions(given ?? {});
  const { actor, strict = !actor, tenantField } = given ?? {};
  const names = tenantField === undefined ? new Map() : modelsWithField(dataModel, tenantField);
  return {
    find: actor,
    needsActor: strict,
    staysInOrganization: strict || tenantField !== undefined,
    tenants: tenantsOf(dataModel, names),
    ...place,
  };
}

/** Methods of other extensions, such as `$primary()`, may hand out an inner client. It asks for the actor too. */
function passSetupOn(client: object, setup: Setup): Record<string, unknown> {
  const inner = { client: { [SETUP]: setup, $recordEvent } };
  const wrapped = new WeakMap<object, object>();
  const wrap = (result: unknown): unknown => {
    if (!isPrismaClient(result) || setupOf(result) || !(result as Partial<Client>).$extends)
      return result;
    if (!wrapped.has(result)) wrapped.set(result, (result as Client).$extends(inner));
    return wrapped.get(result);
  };
  const methods: Record<string, unknown> = {};
  for (const [name, member] of Object.entries(addedMembersOf(client) ?? {})) {
    if (typeof member !== "function") continue;
    methods[name] = function (this: unknown, ...args: unknown[]): unknown {
      return wrap(member.apply(this, args));
    };
  }
  return methods;
}

function $recordEvent(this: Client, event: AuditEvent): PromiseLike<unknown> {
  const encoded = toStorableJson({
    action: event.action,
    module: event.module,
    resource_type: event.resourceType,
    resource_id: event.resourceId,
    resource_name: event.resourceName,
    workspace_id: event.workspaceId,
    organization_id: event.organizationId,
    details: event.details,
  });
  return this.$executeRaw`select trailbook_api.record_event(${encoded}::jsonb)`;
}

/**
 * Wraps a Prisma client so that each write carries its actor. With a tenant field, or a policy for
 * every model, queries are also confined to the actor's organization.
 */
export function withAudit<PrismaClient extends object>(
  prisma: PrismaClient,
  options?: AuditOptions | AnyPolicies,
): Audited<PrismaClient> {
  const setup = createSetup(prisma, options);
  const hasComment = commentPluginsOf(prisma).some((plugin) => IS_AUDIT_COMMENT in plugin);
  const family = hookClient(prisma, hasComment ? STRICT : { ...STRICT, needsActor: false });
  if (!setup.needsActor) family.rules = LENIENT;
  if (setup.find) family.trackCreation();

  // Confines a query again, as the extensions before this one may have changed its filter or its actor.
  const $allOperations = (call: Operation): PromiseLike<unknown> => {
    const { model, operation, args, query } = call;
    const tenant = setup.tenants.get(model ?? "");
    if (!tenant) return query(args);
    return query(confineCall(contextOfCall(callOf(call).dataPath), model, operation, args, tenant));
  };
  return (prisma as Client).$extends({
    name: "trailbook",
    query:
      setup.tenants.size > 0 && !setup.isFirst ? { $allModels: { $allOperations } } : undefined,
    client: { ...(setup.find && passSetupOn(prisma, setup)), [SETUP]: setup, $recordEvent },
  }) as Audited<PrismaClient>;
}
