// Apart from the summary, whose many phrases would otherwise be bundled for the browser.

import type { Entry } from "../entry";
import { typeLabel } from "./words";

export function recordName({
  resource_name,
  resource_id,
  resource_type,
  organization_id,
}: Entry): string {
  return (
    resource_name || (resource_id === organization_id ? typeLabel(resource_type) : resource_id)
  );
}
