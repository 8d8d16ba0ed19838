import { notFound } from "next/navigation";
import { chooseOverseen } from "@/lib/access/log-access";
import { Refusal } from "@/lib/access/refusal";
import type { Viewer } from "@/lib/access/viewer";
import type { Tenant } from "@/lib/audit/read/tenants";

/** Whose log the Retention or Integrity page shows. For an operator it opens on all tenants. */
export function overseenByAddress(
  viewer: Viewer,
  address: URLSearchParams,
): Promise<Tenant | "all"> {
  const asked = address.get("organization_id") ?? (viewer.isOperator ? "all" : undefined);
  return chooseOverseen(viewer, asked).catch((error: unknown) => {
    if (error instanceof Refusal) notFound();
    throw error;
  });
}
