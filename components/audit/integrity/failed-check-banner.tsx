import { ShieldAlert } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { overseesTrail } from "@/lib/access/log-access";
import type { Viewer } from "@/lib/access/viewer";
import { countOf } from "@/lib/audit/describe/words";
import { countFailedChecks } from "@/lib/audit/integrity/all-logs";
import { runtime } from "@/lib/db/runtime";
import { withQuery } from "@/packages/react/src/client/with-query";

const PAGE = "/settings/integrity";

/** Tells those who oversee a log that its last check found a fault. An operator oversees every tenant's. */
export async function FailedCheckBanner({ viewer }: { viewer: Viewer }): Promise<ReactNode> {
  if (!overseesTrail(viewer)) return null;
  const { isOperator, actor } = viewer;
  const count = await countFailedChecks(
    runtime().pool,
    isOperator ? undefined : actor.organizationId,
  );
  if (count === 0) return null;
  return (
    <section
      aria-label="Failed check"
      className="flex gap-3 border-b border-problem/30 bg-problem-soft px-4 py-2.5 text-problem md:px-8"
    >
      <ShieldAlert className="mt-0.5 size-4 shrink-0" />
      <p>
        <strong className="font-medium">
          {isOperator
            ? `${countOf(count, "audit log failed its", "audit logs failed their")} last check.`
            : "The audit log failed its last check."}
        </strong>{" "}
        Entries may have been changed or hidden.{" "}
        <Link
          href={isOperator ? withQuery(PAGE, { organization_id: "all" }) : PAGE}
          prefetch={false}
          className="whitespace-nowrap underline"
        >
          See the findings
        </Link>
      </p>
    </section>
  );
}
