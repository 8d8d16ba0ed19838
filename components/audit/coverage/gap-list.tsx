import Link from "next/link";
import type { ReactNode } from "react";
import { SHOWN_GAPS, type Gap } from "@/lib/audit/coverage/coverage";
import { Time } from "@/packages/react/src/ui/time";
import { FEED_PATH } from "../paths";

const CAUSES: Record<Gap["action"], string> = {
  repaired: "Capture was repaired",
  attached: "Not yet audited",
  truncated: "Emptied with no entry for each row",
};

const minuteOf = (instant: string): number => Math.floor(Date.parse(instant) / 60_000);

export function GapList({ gaps }: { gaps: Gap[] }): ReactNode {
  return (
    <ul className="space-y-1">
      {gaps.slice(0, SHOWN_GAPS).map(({ id, action, from, to }) => (
        <li key={id}>
          <Link href={`${FEED_PATH}/${id}`} prefetch={false} className="link underline">
            {CAUSES[action]}
          </Link>
          {": "}
          {from && minuteOf(from) !== minuteOf(to) && (
            <>
              <Time instant={from} show="minute" /> to{" "}
            </>
          )}
          {!from && action === "repaired" && "until "}
          <Time instant={to} show="minute" />
        </li>
      ))}
      {gaps.length > SHOWN_GAPS && (
        <li className="text-muted">Earlier ones are in the audit log.</li>
      )}
    </ul>
  );
}
