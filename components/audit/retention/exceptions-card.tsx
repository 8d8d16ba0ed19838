import Link from "next/link";
import type { ReactNode } from "react";
import { countOf } from "@/lib/audit/describe/words";
import { nameTenants } from "@/lib/audit/read/tenants";
import { listExceptions, type Exception } from "@/lib/audit/retention/policy";
import { runtime } from "@/lib/db/runtime";
import { withQuery } from "@/packages/react/src/client/with-query";
import { Card } from "../../ui/card";

const MAX_SHOWN = 100;

function describe({ period, holds }: Exception): string {
  const kept = period && (period.days ? `${period.days} days` : "Forever");
  return [
    period?.next_days ? `${kept}, soon ${period.next_days} days` : kept,
    holds > 0 && countOf(holds, "hold"),
  ]
    .filter(Boolean)
    .join(" · ");
}

/** For operators only. */
export async function ExceptionsCard(): Promise<ReactNode> {
  const { pool } = runtime();
  const found = await listExceptions(pool, MAX_SHOWN + 1);
  const shown = found.slice(0, MAX_SHOWN);
  const tenants = await nameTenants(
    pool,
    shown.map(({ id }) => id),
  );
  return (
    <Card
      title="Tenants with their own settings"
      description="Choose a tenant above to give it a period or a hold of its own."
    >
      {shown.length === 0 ? (
        <p className="text-muted">There are none.</p>
      ) : (
        <ul className="divide-y border-t">
          {shown.map((exception) => (
            <li
              key={exception.id}
              className="flex items-baseline justify-between gap-4 py-2 last:pb-0"
            >
              <Link
                href={withQuery("/settings/retention", { organization_id: exception.id })}
                prefetch={false}
                className="truncate font-medium link"
              >
                <bdi>{tenants.find(({ id }) => id === exception.id)?.name}</bdi>
              </Link>
              <span className="shrink-0 text-muted">{describe(exception)}</span>
            </li>
          ))}
        </ul>
      )}
      {found.length > MAX_SHOWN && (
        <p className="text-xs text-muted">These are the first {MAX_SHOWN}.</p>
      )}
    </Card>
  );
}
