import { Fingerprint, Hourglass, ScrollText, type LucideIcon } from "lucide-react";
import { overseesTrail } from "@/lib/access/log-access";
import { can, type Viewer } from "@/lib/access/viewer";
import { availableResources } from "@/lib/admin/registry";
import { permissionFor } from "@/lib/forms/resource";
import { FEED_PATH } from "../audit/paths";

export interface Destination {
  href: string;
  /** The addresses under which it counts as the current page. */
  covers: string[];
  label: string;
  icon: LucideIcon;
  section: string;
}

function setting(href: string, label: string, icon: LucideIcon): Destination {
  return { href, covers: [href], label, icon, section: "Settings" };
}

const FEED = setting(FEED_PATH, "Audit Logs", ScrollText);
const OVERSIGHT = [
  setting("/settings/integrity", "Integrity", Fingerprint),
  setting("/settings/retention", "Retention", Hourglass),
];

/** In the order in which they are first named, with the settings last. */
export function sectionsOf(destinations: Destination[]): string[] {
  const names = [...new Set(destinations.map(({ section }) => section))];
  return names.sort((a, b) => Number(a === "Settings") - Number(b === "Settings"));
}

/** The pages that a viewer may open. A group of resources is one destination. */
export function destinationsOf(viewer: Viewer): Destination[] {
  const destinations: Destination[] = can(viewer, "audit_logs:read") ? [FEED] : [];
  if (overseesTrail(viewer)) destinations.push(...OVERSIGHT);
  for (const resource of availableResources().filter((candidate) =>
    can(viewer, permissionFor(candidate, "read")),
  )) {
    const { path, plural, group, icon, section } = resource;
    const href = `/${path}`;
    const shared = destinations.find(({ label }) => label === group);
    if (shared) shared.covers.push(href);
    else destinations.push({ href, covers: [href], label: group ?? plural, icon, section });
  }
  return destinations;
}
