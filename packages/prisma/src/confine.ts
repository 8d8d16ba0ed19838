import type { AuditContext } from "./context";
import type { DataModel } from "./prisma-internals";
import { isModelRead } from "./statement-kind";

type Fields = Record<string, unknown>;

export interface QueryArgs {
  where?: Fields;
}

/** A model's field that holds the organization, with its Prisma type. */
export interface TenantField {
  name: string;
  type?: string;
}

/** The models that have a field of this name. Throws if none does, as a typo would confine nothing. */
export function modelsWithField({ models }: DataModel, name: string): Map<string, string> {
  const found = Object.entries(models).filter(([, { fields }]) =>
    fields.some((field) => field.name === name && field.kind !== "object"),
  );
  if (found.length === 0) {
    throw new Error(`The tenantField "${name}" is not a scalar field of any Prisma model.`);
  }
  return new Map(found.map(([model]) => [model, name]));
}

/** An organization's id is always text, but the field that holds it may be a number. */
function tenantValue({ name, type }: TenantField, organizationId: string): unknown {
  if (type !== "Int" && type !== "BigInt") return organizationId;
  if (!/^-?\d+$/.test(organizationId)) {
    throw new Error(`${name} is an integer, and the organization "${organizationId}" is not.`);
  }
  return type === "Int" ? Number(organizationId) : BigInt(organizationId);
}

/** The tenants that a filter names, directly or in a compound key. */
function namedTenants(where: Fields, field: string): unknown[] {
  return [where, ...Object.values(where)]
    .map((filter) => (filter as Fields | null | undefined)?.[field])
    .filter((tenant) => tenant !== undefined);
}

// Prisma merges the `findUnique` calls of one tick, and deals out the rows by key. A compound key
// then overrides a plain field, so a filter that may name another tenant gets an AND, which is
// never merged.
function narrow(where: Fields, field: string, organizationId: unknown): Fields {
  if (namedTenants(where, field).every((tenant) => tenant === organizationId)) {
    return { ...where, [field]: organizationId };
  }
  return { ...where, AND: [where.AND ?? [], { [field]: organizationId }].flat() };
}

/**
 * Narrows a query to one organization. Related rows get no filter, and need none where foreign keys
 * include the organization. Rows written by any route, raw SQL included, are checked by the triggers.
 */
export function confineCall(
  { actor, readsAllOrganizations, finding }: AuditContext,
  model: string | undefined,
  operation: string,
  args: QueryArgs,
  field: TenantField,
): QueryArgs {
  if (finding?.isRunning || (readsAllOrganizations && isModelRead(operation))) return args;
  if (!actor) throw new Error(`${model}.${operation} has no actor. Run it inside withActor().`);
  if (!actor.organizationId) {
    throw new Error(`${model}.${operation} needs an organization, and "${actor.name}" has none.`);
  }
  if (operation.startsWith("create")) return args;
  const tenant = tenantValue(field, actor.organizationId);
  return { ...args, where: narrow(args.where ?? {}, field.name, tenant) };
}
