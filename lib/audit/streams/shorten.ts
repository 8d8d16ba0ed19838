import type { Entry } from "../entry";

export const MAX_CUTS = 2;
const MAX_TEXT_LENGTH = 200;

function cut(text: string): string {
  return text.length > MAX_TEXT_LENGTH ? `${text.slice(0, MAX_TEXT_LENGTH).toWellFormed()}…` : text;
}

/**
 * An entry for a receiver that will not take it whole. The first cut takes its values and details, and
 * the second its lists and the ends of long texts. Its id leads to the whole entry in the API.
 */
export function shorten(entry: Entry, cuts: number): Entry & { is_truncated?: true } {
  if (cuts === 0) return entry;
  const changes = entry.changes.map(({ field, op, omitted }) => ({
    field,
    op,
    old_value: null,
    new_value: null,
    omitted: omitted ?? ("bulky" as const),
  }));
  const metadata = { ...entry.metadata, details: null };
  if (cuts === 1) return { ...entry, changes, metadata, is_truncated: true };
  const { summary, reason, resource_name: name } = entry;
  return {
    ...entry,
    summary: cut(summary),
    reason: reason && cut(reason),
    resource_name: name && cut(name),
    changes: [],
    parents: [],
    metadata: { ...metadata, user_agent: metadata.user_agent && cut(metadata.user_agent) },
    is_truncated: true,
  };
}
