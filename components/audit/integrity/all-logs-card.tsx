import { ShieldAlert, ShieldCheck, ShieldQuestion } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { countOf } from "@/lib/audit/describe/words";
import { readAllLogs, type AllLogs } from "@/lib/audit/integrity/all-logs";
import { nameTenants } from "@/lib/audit/read/tenants";
import { runtime } from "@/lib/db/runtime";
import { Problem } from "@/packages/react/src/ui/problem";
import { Time } from "@/packages/react/src/ui/time";
import { withQuery } from "@/packages/react/src/client/with-query";
import { CheckFrame, type StartCheck } from "./check-card";
import { Figure } from "./checkpoint-card";

const number = (count: number): string => count.toLocaleString("en-US");

function headline({ logs, checked, is_checking, faulty_count }: AllLogs): ReactNode {
  if (faulty_count > 0 && !is_checking)
    return (
      <>
        <ShieldAlert className="text-problem" /> {countOf(faulty_count, "log has", "logs have")} a
        problem
      </>
    );
  if (checked > 0 && checked === logs)
    return (
      <>
        <ShieldCheck className="text-accent-ink" /> The last checks found every log intact
      </>
    );
  const some = `${number(checked)} of ${countOf(logs, "log")} checked`;
  return (
    <>
      <ShieldQuestion className="text-muted" /> {is_checking ? "Checking…" : some}
    </>
  );
}

/** For operators only. */
export async function AllLogsCard({ start }: { start: StartCheck }): Promise<ReactNode> {
  const { pool } = runtime();
  const all = await readAllLogs(pool);
  const tenants = await nameTenants(
    pool,
    all.faulty.map(({ id }) => id),
  );
  const description = (
    <>
      Each tenant has a log of its own. Choose one above for its checkpoint.
      {all.oldest_check && (
        <>
          {" "}
          The oldest check is of <Time instant={all.oldest_check} show="minute" />.
        </>
      )}
    </>
  );
  return (
    <CheckFrame
      title={headline(all)}
      description={description}
      isRunning={all.is_checking}
      organizationId="all"
      start={start}
    >
      {all.faulty.length > 0 && (
        <Problem>
          <ul className="space-y-1">
            {all.faulty.map(({ id, problem, finding_count }) => (
              <li key={id}>
                <Link
                  href={withQuery("/settings/integrity", { organization_id: id })}
                  prefetch={false}
                  className="font-medium underline"
                >
                  <bdi>{tenants.find((tenant) => tenant.id === id)?.name}</bdi>
                </Link>
                : {problem ?? `the last check found ${countOf(finding_count ?? 0, "problem")}.`}
              </li>
            ))}
          </ul>
        </Problem>
      )}
      <dl className="grid gap-2 sm:grid-cols-3">
        <Figure label="Logs">{number(all.logs)}</Figure>
        <Figure label="Sealed entries">{number(all.sealed)}</Figure>
        <Figure label="Waiting to be sealed">{number(all.unsealed)}</Figure>
      </dl>
    </CheckFrame>
  );
}
