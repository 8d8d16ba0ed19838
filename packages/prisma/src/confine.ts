type Fields = Record<string, unknown>;

export interface QueryArgs {
  where?: Fields;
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
function narrow(where: Fields, field: string, organizationId: string): Fields {
  if (namedTenants(where, field).every((tenant) => tenant === organizationId)) {
    return { ...where, [field]: organizationId };
  }
  return { ...where, AND: [where.AND ?? [], { [field]: organizationId }].flat() };
}

/**
 * Narrows a query to one organization. Related rows need no filter, as foreign keys include the
 * organization; rows written by any route, raw SQL included, are checked by the triggers.
 */
export function confine(
  operation: string,
  args: QueryArgs,
  field: string,
  organizationId: string,
): QueryArgs {
  if (operation.startsWith("create")) return args;
  return { ...args, where: narrow(args.where ?? {}, field, organizationId) };
}
