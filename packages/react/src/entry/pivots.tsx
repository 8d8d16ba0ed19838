import Link from "next/link";
import type { ReactNode } from "react";
import type { Entry } from "../../../../lib/audit/entry";
import { buttonClass } from "../ui/button";
import { FEED_PATH, withQuery, type RecordKey } from "../../../../components/audit/paths";

/** The feeds that an entry leads to. */
export function Pivots({ entry, recordKey }: { entry: Entry; recordKey: RecordKey }): ReactNode {
  const { request_id, ip } = entry.metadata;
  const organizationId = recordKey.organization_id;
  const actor = entry.user_email ?? entry.user_id ?? entry.user_name;
  const pivots: [string, Record<string, string> | undefined][] = [
    ["By this actor", actor ? { actor } : undefined],
    ["On this record", recordKey],
    ["In this request", request_id ? { request_id } : undefined],
    ["From this address", ip ? { ip } : undefined],
  ];
  return (
    <nav aria-label="Related entries">
      <h2 className="mb-2 font-semibold">See everything</h2>
      <div className="flex flex-wrap gap-2">
        {pivots.map(
          ([label, filter]) =>
            filter && (
              <Link
                key={label}
                href={withQuery(FEED_PATH, {
                  ...filter,
                  ...(organizationId && { organization_id: organizationId }),
                })}
                prefetch={false}
                className={buttonClass()}
              >
                {label}
              </Link>
            ),
        )}
      </div>
    </nav>
  );
}
