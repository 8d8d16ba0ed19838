import type { Names } from "@/lib/audit/read/search-syntax/qualifiers";
import { splitTerms } from "@/lib/audit/read/search-syntax/terms";
import type { FoundTenants } from "@/lib/audit/read/tenants";
import { cookieClient } from "@/packages/react/src/client/client";
import { tenantsPath } from "@/packages/react/src/feed/use-tenants";

/** Adds the tenants that a search line may mean, since the page knows only those that are chosen. */
export async function withTypedTenants(names: Names, line: string): Promise<Names> {
  const known = names.organization_id ?? [];
  const isKnown = (value: string): boolean =>
    value === "all" || known.some(({ id, name }) => id === value || name === value);
  const typed = splitTerms(line).filter(
    ({ qualifier, value }) => qualifier === "org" && !isKnown(value),
  );
  const answers = await Promise.all(
    typed.map(({ value }) => cookieClient.get<FoundTenants>(tenantsPath(value))),
  );
  // A name that the line was printed with goes on meaning the same tenant.
  const found = answers
    .flatMap(({ tenants }) => tenants)
    .map(({ id, name }) => ({ id, name: isKnown(name) ? id : name }));
  const byId = new Map([...found, ...known].map((tenant) => [tenant.id, tenant]));
  return { ...names, organization_id: [...byId.values()] };
}
