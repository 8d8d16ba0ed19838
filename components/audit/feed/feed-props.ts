import type { Viewer } from "@/lib/access/viewer";
import type { Filter } from "@/lib/audit/read/filter/filter";

/** Where a feed is shown: the organization, or a workspace. */
export interface Level {
  path: string;
  title: string;
  back?: { href: string; label: string };
  /** Applied on top of whatever the address says. */
  within: Filter;
}

export interface FeedProps {
  viewer: Viewer;
  level: Level;
  address: URLSearchParams;
}
