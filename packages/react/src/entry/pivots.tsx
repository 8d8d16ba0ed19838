import type { ReactNode } from "react";
import { useFeedTarget } from "../feed/filter-state";
import { Go, type RecordKey } from "../trail";
import type { Entry } from "../types";
import { buttonClass } from "../ui/button";

/** The feeds that an entry leads to. */
export function Pivots({ entry, recordKey }: { entry: Entry; recordKey: RecordKey }): ReactNode {
  const feedWith = useFeedTarget();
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
              <Go
                key={label}
                to={feedWith({
                  ...filter,
                  ...(organizationId && { organization_id: organizationId }),
                })}
                className={buttonClass()}
              >
                {label}
              </Go>
            ),
        )}
      </div>
    </nav>
  );
}
