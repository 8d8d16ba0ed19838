"use client";

import { useSyncExternalStore, type ReactNode } from "react";
import type { Claims } from "@/lib/access/viewer-tokens/token-format";
import { AuditFeed, TrailbookProvider } from "@/packages/react/src";
import { Problem } from "@/packages/react/src/ui/problem";
import { CustomerStreams } from "./customer-streams";

function onHashChange(notify: () => void): () => void {
  addEventListener("hashchange", notify);
  return () => removeEventListener("hashchange", notify);
}

const currentToken = (): string => location.hash.slice(1);

/** Only chooses what to offer. The server checks the token with every request. */
function claimsOf(token: string): Claims | undefined {
  try {
    const body = /^tbv_([\w-]+)\./.exec(token)?.[1] ?? "";
    const claims = JSON.parse(atob(body.replaceAll("-", "+").replaceAll("_", "/"))) as Claims;
    return Array.isArray(claims.can) ? claims : undefined;
  } catch {
    return undefined;
  }
}

export function EmbeddedLog(): ReactNode {
  const token = useSyncExternalStore(onHashChange, currentToken, () => undefined);
  if (token === undefined) return null;
  const claims = claimsOf(token);
  if (!claims)
    return (
      <Problem>This link is not complete. Open the audit log from your application again.</Problem>
    );
  const { can } = claims;
  // A new token may be another customer's, so nothing is kept from the last.
  return (
    <TrailbookProvider key={token} url="" getToken={async () => token}>
      <h1 className="mb-1 text-xl font-semibold">Audit Logs</h1>
      {can.includes("read") && <AuditFeed hasExport={can.includes("export")} />}
      {can.includes("streams") && <CustomerStreams token={token} />}
    </TrailbookProvider>
  );
}
