import type { Filter } from "../read/filter/filter";
import { parseSearch } from "../read/search-syntax/parse-search";

/** A stream's filter is a line in the search syntax. `fault` says why one cannot be used. */
export function parseStreamFilter(
  line: string | null,
  workspaces: { id: string; name: string }[],
): { filter: Filter } | { fault: string } {
  const { filter, mistake } = parseSearch(line ?? "", { workspace_id: workspaces });
  if (mistake) return { fault: mistake.message };
  // What matched would depend on when it was sent, so an outage would leave a gap.
  if (filter.last) return { fault: "A stream cannot use a span such as 7d. Give dates." };
  if (filter.organization_id)
    return { fault: "A stream is of its own organization. Leave out org:." };
  return { filter };
}
