"use client";

import { ShieldAlert, ShieldCheck, ShieldQuestion } from "lucide-react";
import { useRouter } from "next/navigation";
import { useEffect, type ReactNode } from "react";
import type { ActionResult } from "@/lib/access/action";
import { countOf } from "@/lib/audit/describe/words";
import type { LastCheck } from "@/lib/audit/integrity/log-head";
import { Button } from "../../../packages/react/src/ui/button";
import { Card } from "../../ui/card";
import { Problem } from "../../../packages/react/src/ui/problem";
import { Time } from "../../../packages/react/src/ui/time";
import { useAction } from "../../ui/use-action";

const POLL_MS = 1000;

function headline(check: LastCheck | null): ReactNode {
  if (!check?.finished_at)
    return (
      <>
        <ShieldQuestion className="text-muted" /> {check ? "Checking…" : "Not checked yet"}
      </>
    );
  if (check.finding_count)
    return (
      <>
        <ShieldAlert className="text-problem" /> The last check found{" "}
        {countOf(check.finding_count, "problem")}
      </>
    );
  return (
    <>
      <ShieldCheck className="text-accent-ink" /> The last check found the log intact
    </>
  );
}

function details(check: LastCheck | null): ReactNode {
  if (!check)
    return "A check hashes every entry again, and compares the result with what was signed. The server also runs one regularly by itself.";
  if (!check.finished_at)
    return (
      <>
        It started on <Time instant={check.started_at} show="minute" />.
      </>
    );
  return (
    <>
      It covered {countOf(check.checked ?? 0, "entry", "entries")}, on{" "}
      <Time instant={check.finished_at} show="minute" />.
    </>
  );
}

export type StartCheck = (organizationId: string) => Promise<ActionResult<void>>;

interface Startable {
  /** Or `all`. */
  organizationId: string;
  start: StartCheck;
}

interface CheckFrameProps extends Startable {
  title: ReactNode;
  description: ReactNode;
  isRunning: boolean;
  children: ReactNode;
}

/** A card that starts a check, and refreshes the page until it is over. */
export function CheckFrame({
  organizationId,
  start,
  isRunning,
  children,
  ...heading
}: CheckFrameProps): ReactNode {
  const router = useRouter();
  const { run, isPending, failure } = useAction();
  useEffect(() => {
    const timer = isRunning ? setInterval(() => router.refresh(), POLL_MS) : undefined;
    return () => clearInterval(timer);
  }, [isRunning, router]);
  return (
    <div aria-live="polite">
      <Card
        {...heading}
        actions={
          <Button
            variant="primary"
            disabled={isPending}
            onClick={() => run(() => start(organizationId))}
          >
            {organizationId === "all" ? "Check every log" : "Run a check"}
          </Button>
        }
      >
        {failure && <Problem>{failure.error}</Problem>}
        {children}
      </Card>
    </div>
  );
}

export function CheckCard({
  check,
  ...startable
}: Startable & { check: LastCheck | null }): ReactNode {
  return (
    <CheckFrame
      {...startable}
      title={headline(check)}
      description={details(check)}
      isRunning={check !== null && !check.finished_at}
    >
      {check?.findings?.length ? (
        <Problem>
          <ul className="space-y-1">
            {check.findings.map((finding) => (
              <li key={finding}>{finding}</li>
            ))}
          </ul>
        </Problem>
      ) : null}
    </CheckFrame>
  );
}
