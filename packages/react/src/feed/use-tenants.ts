import { useEffect, useState } from "react";
import type { FoundTenants } from "../../../../lib/audit/read/tenants";
import { useApi } from "../client/use-api";
import { withQuery } from "../client/with-query";

const TYPING_PAUSE_MS = 150;

export function tenantsPath(search: string): string {
  return withQuery("/api/tenants", search.trim() ? { q: search } : {});
}

/** The tenants that a search finds. The last answer stays while the next is on its way. */
export function useTenants(search: string | undefined): { found?: FoundTenants; error?: string } {
  const [settled, setSettled] = useState(search);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(search), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [search]);
  const { body, error } = useApi<FoundTenants>(
    settled === undefined ? undefined : tenantsPath(settled),
  );
  const [found, setFound] = useState(body);
  if (body && body !== found) setFound(body);
  return { found, error };
}
