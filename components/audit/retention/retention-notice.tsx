import type { ReactNode } from "react";
import type { Retention } from "@/lib/audit/retention/policy";
import { Problem } from "../../../packages/react/src/ui/problem";
import { Time } from "../../../packages/react/src/ui/time";

export function RetentionNotice({
  next,
  where = "under Audit trail → Retention",
}: Pick<Retention, "next"> & { where?: string }): ReactNode {
  if (!next) return null;
  return (
    <div className="mb-4">
      <Problem>
        From <Time instant={next.from.toISOString()} show="minute" />, entries older than{" "}
        {next.days} days will be deleted for good. If that is not intended, change it {where} before
        then.
      </Problem>
    </div>
  );
}
