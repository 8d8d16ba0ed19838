import type { Prisma } from "@prisma/client/extension";
import type { Json } from "./json";
import { confine, modelsWithField, type QueryArgs, type TenantField } from "./confine";
import { currentContext, runIn } from "./context";
import { encodeContext, toStorableJson } from "./encode-context";
import { runPinnedBatch, runPinnedWrite, type Pin } from "./pin-context";
import { tenantFields, type AnyPolicies } from "./policy";
import {
  commentPluginsOf,
  dataModelOf,
  transactionOf,
  type DataModel,
  type PrismaPromise,
} from "./prisma-internals";

/** Something that changes no row, such as a sign-in or an export. */
export interface AuditEvent {
  action: string;
  module: string;
  resourceType: string;
  resourceId: string;
  resourceName?: string;
  workspaceId?: string;
  details?: Record<string, Json>;
}

export interface AuditOptions {
  /** Queries on each model that has this field are confined to the actor's organization. */
  tenantField: string;
}

interface Client {
  $executeRaw(sql: TemplateStringsArray, ...values: unknown[]): PrismaPromise;
  $transaction(work: unknown, options?: unknown): Promise<unknown[]>;
  $extends(extension: object): object;
}

interface Call {
  model?: string;
  operation: string;
  args: QueryArgs;
  query: (args: QueryArgs) => PromiseLike<unknown>;
}

export type Audited<PrismaClient> = PrismaClient & {
  $recordEvent(event: AuditEvent): Prisma.PrismaPromise<unknown>;
};

function isRead(operation: string): boolean {
  return /^(find|count|aggregate|groupBy)/.test(operation);
}

/**
 * For the client's `comments` option. A trailing comment carries the context at no extra round
 * trip. It is sent even with no actor, so that the triggers can refuse the write.
 */
export function auditComment({ query }: { query: { action: string } }): Record<string, string> {
  if (isRead(query.action)) return {};
  const context = currentContext();
  return { trailbook: Buffer.from(encodeContext(context, context.table)).toString("hex") };
}

// A program may load several copies of this module, so the plugin is known by a mark that they share.
const IS_AUDIT_COMMENT = Symbol.for("trailbook.auditComment");
Reflect.set(auditComment, IS_AUDIT_COMMENT, true);

/** A policy is an object, so a model named `tenantField` is not taken for the option. */
function namesTenantField(options: AuditOptions | AnyPolicies): options is AuditOptions {
  return typeof options.tenantField === "string";
}

function confinedModels(
  dataModel: DataModel,
  options: AuditOptions | AnyPolicies | undefined,
): Map<string, TenantField> {
  if (!options) return new Map();
  const { models } = dataModel;
  const names = namesTenantField(options)
    ? modelsWithField(dataModel, options.tenantField)
    : tenantFields(Object.keys(models), options);
  return new Map(
    [...names].map(([model, name]) => [
      model,
      models[model]?.fields.find((field) => field.name === name) ?? { name },
    ]),
  );
}

function guard({ model, operation, args }: Call, tenantField: TenantField | undefined): QueryArgs {
  if (!tenantField) return args;
  const { actor, readsAllOrganizations } = currentContext();
  if (readsAllOrganizations && isRead(operation)) return args;
  if (!actor) throw new Error(`${model}.${operation} has no actor. Run it inside withActor().`);
  return confine(operation, args, tenantField, actor.organizationId);
}

/**
 * Wraps a Prisma client so that each write carries its actor. With a tenant field, or a policy for
 * every model, queries are also confined to the actor's organization.
 */
export function withAudit<PrismaClient extends object>(
  prisma: PrismaClient,
  options?: AuditOptions | AnyPolicies,
): Audited<PrismaClient> {
  if (!commentPluginsOf(prisma).some((plugin) => IS_AUDIT_COMMENT in plugin)) {
    throw new Error("Create the Prisma client with { comments: [auditComment] }.");
  }
  const client = prisma as Client;
  const dataModel = dataModelOf(client);
  const tenants = confinedModels(dataModel, options);
  const tableOf = (model: string | undefined): string | undefined =>
    model && (dataModel.models[model]?.dbName ?? model);
  const pin: Pin = (context) =>
    client.$executeRaw`select set_config('trailbook.context', ${context}, true)`;

  return client.$extends({
    name: "trailbook",
    query: {
      async $allOperations(call: Call): Promise<unknown> {
        const args = guard(call, tenants.get(call.model ?? ""));
        const transaction = transactionOf(call);
        if (transaction?.kind === "batch" || isRead(call.operation)) return call.query(args);
        const [context, table] = [currentContext(), tableOf(call.model)];
        if (transaction)
          return runPinnedWrite(transaction, pin(encodeContext(context, table)), () =>
            call.query(args),
          );
        return context.intent
          ? runIn({ ...context, table }, () => call.query(args))
          : call.query(args);
      },
    },
    client: {
      $transaction(this: Client, work: unknown, options?: unknown): Promise<unknown> {
        const run = (queries: unknown): Promise<unknown[]> =>
          client.$transaction.call(this, queries, options);
        return Array.isArray(work) ? runPinnedBatch(work, { pin, tableOf }, run) : run(work);
      },
      $recordEvent(this: Client, event: AuditEvent): PrismaPromise {
        const encoded = toStorableJson({
          action: event.action,
          module: event.module,
          resource_type: event.resourceType,
          resource_id: event.resourceId,
          resource_name: event.resourceName,
          workspace_id: event.workspaceId,
          details: event.details,
        });
        return this.$executeRaw`select trailbook_audit.record_event(${encoded}::jsonb)`;
      },
    },
  }) as Audited<PrismaClient>;
}
