import { Download } from "lucide-react";
import type { ReactNode } from "react";
import type { LogStatus } from "@/lib/audit/integrity/log-status";
import { buttonClass } from "@/packages/react/src/ui/button";
import { Problem } from "@/packages/react/src/ui/problem";
import { Time } from "@/packages/react/src/ui/time";
import { withQuery } from "@/packages/react/src/client/with-query";
import { Card } from "../../ui/card";

export function Figure({ label, children }: { label: string; children: ReactNode }): ReactNode {
  return (
    <div className="rounded-md bg-canvas px-3 py-2">
      <dt className="text-xs text-muted">{label}</dt>
      <dd className="text-base font-semibold tabular-nums">{children}</dd>
    </div>
  );
}

export function CheckpointCard({
  status,
  organizationId,
}: {
  status: LogStatus;
  organizationId: string;
}): ReactNode {
  const query = { organization_id: organizationId };
  const { checkpoint, checkpoint_size, signed_at, unsealed, problem } = status;
  const downloads = checkpoint && (
    <>
      <a
        href={withQuery("/api/audit-logs/checkpoint", query)}
        download={`trailbook-${checkpoint_size}.checkpoint`}
        className={buttonClass()}
      >
        <Download /> Checkpoint
      </a>
      <a
        href={withQuery("/api/audit-logs/key", query)}
        download="trailbook.vkey"
        className={buttonClass()}
      >
        <Download /> Verifier key
      </a>
    </>
  );
  return (
    <Card
      title="Latest checkpoint"
      description="Keep a copy somewhere that this server cannot reach. Any later log must continue it, so it exposes a rewrite or a rollback."
      actions={downloads}
    >
      {problem && <Problem>New entries are not being sealed. {problem}</Problem>}
      <dl className="grid gap-2 sm:grid-cols-3">
        <Figure label="Sealed entries">{checkpoint_size.toLocaleString("en-US")}</Figure>
        <Figure label="Waiting to be sealed">{unsealed.toLocaleString("en-US")}</Figure>
        <Figure label="Signed">
          {signed_at ? <Time instant={signed_at.toISOString()} show="minute" /> : "Not yet"}
        </Figure>
      </dl>
      {checkpoint && (
        <pre className="rounded-md border p-3 text-xs break-all whitespace-pre-wrap">
          {checkpoint}
        </pre>
      )}
    </Card>
  );
}
