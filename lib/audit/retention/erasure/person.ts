import type { Source } from "../../read/filter/source";

/** Whose data to erase. A user's own record has the id under which they act. */
export interface Person {
  id: string;
  /** Needed only where ids of different types can be equal. */
  type?: string;
  /** Needed only where an attached table and one of Trailbook's own types share the name and the id. */
  source?: Source;
  /** The address by which the operator named them. */
  email?: string;
  /** Look for them in every entry, and not through the search index. */
  scan?: boolean;
}

/** Keeps an erasure to the application's record or to Trailbook's, where both could be meant. */
export interface SourceLimit {
  source: Source;
  ownModules: string[];
}

/** An id as short as 42 may also be that of a record of another type, or in another organization. */
export function isUniqueId(id: string): boolean {
  return id.length >= 16;
}
