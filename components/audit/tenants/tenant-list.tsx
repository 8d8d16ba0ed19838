"use client";

import { Fragment, useState, type ReactNode } from "react";
import type { Tenant } from "@/lib/audit/read/tenants";
import { Problem } from "../../../packages/react/src/ui/problem";
import { useTenants } from "../../../packages/react/src/feed/use-tenants";

/** Two tenants may have one name, so the id is shown too. */
export function TenantLabel({ id, name }: Tenant): ReactNode {
  return (
    <>
      <bdi className="truncate" title={name}>
        {name}
      </bdi>
      {name !== id && (
        <span className="ml-auto max-w-20 shrink-0 truncate text-xs text-muted" title={id}>
          #{id}
        </span>
      )}
    </>
  );
}

interface TenantListProps {
  /** Listed before the others until something is typed. */
  first: Tenant[];
  row(tenant: Tenant): ReactNode;
}

/** There may be thousands, so the server searches them. */
export function TenantList({ first, row }: TenantListProps): ReactNode {
  const [search, setSearch] = useState("");
  // As they were on opening, so that a row does not move when it is ticked.
  const [pinned] = useState(first);
  const { found, error } = useTenants(search);
  const leading = search.trim() ? [] : pinned;
  const others = (found?.tenants ?? []).filter(({ id }) => !leading.some((own) => own.id === id));
  const note = !found
    ? "Loading…"
    : found.has_more
      ? "Type to find the rest."
      : leading.length + others.length === 0 && "No tenant has that name or id.";
  return (
    <div role="group" aria-label="Tenants">
      <input
        type="search"
        aria-label="Find a tenant"
        placeholder="Find by name or id…"
        value={search}
        onChange={(event) => setSearch(event.target.value)}
        className="h-9 w-full rounded-t-lg border-b px-3 -outline-offset-2 placeholder:text-muted"
      />
      <div className="max-h-72 overflow-y-auto p-1">
        {[...leading, ...others].map((tenant) => (
          <Fragment key={tenant.id}>{row(tenant)}</Fragment>
        ))}
      </div>
      {error ? (
        <Problem>{error}</Problem>
      ) : (
        note && (
          <p role="status" className="border-t px-3 py-2 text-xs text-muted">
            {note}
          </p>
        )
      )}
    </div>
  );
}
