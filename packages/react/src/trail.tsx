"use client";

import { createContext, useContext, type ReactNode } from "react";
import { fieldLabel, fieldPath } from "../../../lib/audit/describe/changes";
import { typeLabel } from "../../../lib/audit/describe/words";
import type { Client } from "./client/client";
import type { Change, Labels, LinkComponent, RecordRef } from "./types";

/** What names a record in a query. The source is there only if two types share the name. */
export type RecordKey = {
  resource_type: string;
  resource_id: string;
  source?: "application" | "trailbook";
  organization_id?: string;
};

/** What the components take from the application around them: Trailbook itself, or a host. */
export interface Trail {
  client: Client;
  Link?: LinkComponent;
  /** Trailbook's own pages, which a host does not have. */
  pages?: {
    entry(id: string, feedQuery?: string): string;
    history(record: RecordKey): string;
    feed(filter: Record<string, string>): string;
  };
  recordHref?(record: RecordRef): string | undefined;
  labels?: Labels;
  theme?: "light" | "dark" | "system";
}

export const TrailContext = createContext<Trail | undefined>(undefined);

export function useTrail(): Trail {
  const trail = useContext(TrailContext);
  if (!trail) throw new Error("Trailbook's components need a <TrailbookProvider> above them.");
  return trail;
}

interface LabelMakers {
  type(resourceType: string): string;
  field(resourceType: string, change: Pick<Change, "field" | "old_label" | "new_label">): string;
}

/** Case is ignored, since the trail counts types in lower case. */
function find(labels: Record<string, string> = {}, name: string): string | undefined {
  return Object.entries(labels).find(([key]) => key.toLowerCase() === name.toLowerCase())?.[1];
}

export function useLabels(): LabelMakers {
  const { types, fields } = useTrail().labels ?? {};
  return {
    type: (resourceType) => find(types, resourceType) ?? typeLabel(resourceType),
    field(resourceType, change) {
      const [column = "", ...keys] = fieldPath(change.field);
      const given = find(fields, `${resourceType}.${column}`) ?? find(fields, column);
      return given ? [given, ...keys].join(" › ") : fieldLabel(change);
    },
  };
}

/** An address, or what to do where there is no page to go to. */
export type Target = string | (() => void);

interface GoProps {
  to: Target;
  className?: string;
  "aria-label"?: string;
  children: ReactNode;
}

export function Go({ to, ...props }: GoProps): ReactNode {
  const { Link = "a" } = useTrail();
  if (typeof to === "string") return <Link href={to} {...props} />;
  return <button type="button" onClick={to} {...props} />;
}
