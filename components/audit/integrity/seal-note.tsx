import { Clock, ShieldCheck } from "lucide-react";
import type { ReactNode } from "react";
import type { SealStatus } from "@/lib/audit/integrity/prove-entry";
import { Problem } from "../../../packages/react/src/ui/problem";

export function SealNote({ entryId, seal }: { entryId: string; seal: SealStatus }): ReactNode {
  if (seal.state === "altered")
    return (
      <Problem>
        This entry is not as it was sealed. Run a check under Audit trail → Integrity.
      </Problem>
    );
  return (
    <p className="flex flex-wrap items-center gap-1.5 text-muted [&_svg]:size-4">
      {seal.state === "unsealed" ? (
        <>
          <Clock /> Not sealed yet.
        </>
      ) : (
        <>
          <ShieldCheck className="text-accent-ink" /> Sealed at position{" "}
          {seal.index.toLocaleString("en-US")}.
          <a
            href={`/api/audit-logs/${entryId}/proof`}
            download={`${entryId}.tlog-proof`}
            className="link underline"
          >
            Download its proof
          </a>
        </>
      )}
    </p>
  );
}
