import Link from "next/link";
import type { ReactNode } from "react";
import { recordName } from "../../../../lib/audit/describe/summary";
import { typeLabel } from "../../../../lib/audit/describe/words";
import type { Entry } from "../../../../lib/audit/entry";

/** `href` is given while the record exists. */
export function RecordName({ entry, href }: { entry: Entry; href?: string }): ReactNode {
  const name = recordName(entry);
  return (
    <div className="min-w-0">
      <div className="truncate font-medium" title={name}>
        {href ? (
          <Link href={href} prefetch={false} className="relative z-10 link">
            <bdi>{name}</bdi>
          </Link>
        ) : (
          <bdi>{name}</bdi>
        )}
      </div>
      <div className="truncate text-xs text-muted">{typeLabel(entry.resource_type)}</div>
    </div>
  );
}
