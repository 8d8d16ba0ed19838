import { Fingerprint, Hourglass, ScrollText, TableProperties, type LucideIcon } from "lucide-react";
import { seesCoverage } from "@/lib/access/coverage-access";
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

function trailPage(href: string, label: string, icon: LucideIcon): Destination {
  return { href, covers: [href], label, icon, section: "Audit trail" };
}

const FEED = trailPage(FEED_PATH, "Audit Logs", ScrollText);
const OVERSIGHT = [
  trailPage("/settings/integrity", "Integrity", Fingerprint),
  trailPage("/settings/retention", "Retention", Hourglass),
];

const COVERAGE = trailPage("/settings/coverage", "Coverage", TableProperties);

const OWN_SECTIONS = ["Audit trail", "Access", "Settings"];

/** In the order in which they are first named, with Trailbook's own last. */
export function sectionsOf(destinations: Destination[]): string[] {
  const names = [...new Set(destinations.map(({ section }) => section))];
  return names.sort((a, b) => OWN_SECTIONS.indexOf(a) - OWN_SECTIONS.indexOf(b));
}

/** The pages that a viewer may open. A group of resources is one destination. */
export async function destinationsOf(viewer: Viewer): Promise<Destination[]> {
  const destinations: Destination[] = can(viewer, "audit_logs:read") ? [FEED] : [];
  if (await seesCoverage(viewer)) destinations.push(COVERAGE);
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
