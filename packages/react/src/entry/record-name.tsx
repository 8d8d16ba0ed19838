import type { ReactNode } from "react";
import { recordName } from "../../../../lib/audit/describe/record-name";
import { useLabels, Go } from "../trail";
import type { Entry } from "../types";

/** `href` is given while the record exists. */
export function RecordName({ entry, href }: { entry: Entry; href?: string }): ReactNode {
  const labels = useLabels();
  const name = recordName(entry);
  return (
    <div className="min-w-0">
      <div className="truncate font-medium" title={name}>
        {href ? (
          <Go to={href} className="relative z-10 link">
            <bdi>{name}</bdi>
          </Go>
        ) : (
          <bdi>{name}</bdi>
        )}
      </div>
      <div className="truncate text-xs text-muted">{labels.type(entry.resource_type)}</div>
    </div>
  );
}
