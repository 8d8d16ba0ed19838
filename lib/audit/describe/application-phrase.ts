// Sentences for an application's tables, which have no phrases of their own. They are made from a
// record's parents, and from the shape of its change.

import type { Entry } from "../entry";
import { columnWords, diffList, newText, oldText } from "./changes";
import { listOf, toWords, typeWords } from "./words";

type Facts = Omit<Entry, "summary">;
type Parent = Entry["parents"][number];

const inWords = ({ resource_type, resource_name, resource_id }: Parent): string =>
  `${typeWords(resource_type)} ${resource_name || resource_id}`;

/** An entry whose key changed has its former id among its parents. */
const parentsOf = ({ parents, changes, resource_type }: Facts): Parent[] =>
  parents.filter(
    (parent) =>
      parent.resource_type !== resource_type ||
      !changes.some(({ old_value }) => String(old_value) === parent.resource_id),
  );

/** A record with its place: "line item Widget in order 1042", or "the settings of team Sales". */
export function placedRecord(entry: Facts): string | undefined {
  const [first, second] = parentsOf(entry);
  const type = typeWords(entry.resource_type);
  if (!first || first.resource_type === second?.resource_type) return undefined;
  if (!entry.resource_name)
    return `${/s$/.test(type) ? "the" : /^[aeio]/i.test(type) ? "an" : "a"} ${type} of ${inWords(first)}`;
  return first.resource_name === entry.resource_name
    ? `the ${type} of ${inWords(first)}`
    : `${type} ${entry.resource_name} ${/^users?$/i.test(first.resource_type) ? "of" : "in"} ${inWords(first)}`;
}

function listPhrase(
  { changes: [change], parents: [item] }: Facts,
  record: string,
): string | undefined {
  const { added = [], removed = [] } = (change && diffList(change)) ?? {};
  if (!change || !item || added.length > 0 === removed.length > 0) return undefined;
  const [names, noun, list] = [
    [...added, ...removed],
    typeWords(item.resource_type),
    toWords(change.field),
  ];
  // "labels" says no more than "label" does, whereas "watchers" says what the users are to the record.
  const isPlain = list.startsWith(noun.slice(0, -1));
  const what =
    names.length === 1 ? `${noun} ${names[0]}` : `${isPlain ? `${list} ` : ""}${listOf(names)}`;
  const where = isPlain ? record : `the ${list} of ${record}`;
  return added.length > 0 ? `added ${what} to ${where}` : `removed ${what} from ${where}`;
}

function referencePhrase({ changes, parents }: Facts, record: string): string | undefined {
  const [change] = changes;
  if (!change || changes.length > 1 || (change.old_label ?? change.new_label) === undefined)
    return undefined;
  if (/^assign/.test(columnWords(change)))
    return change.new_value === null
      ? `unassigned ${oldText(change)} from ${record}`
      : `assigned ${record} to ${newText(change)}`;
  const [from, to] = [change.old_value, change.new_value].map((id) =>
    parents.find(({ resource_id }) => resource_id === String(id)),
  );
  return from && to ? `moved ${record} from ${inWords(from)} to ${inWords(to)}` : undefined;
}

/** Undefined where the general phrases do as well. `record` is without its place. */
export function applicationPhrase(entry: Facts, record: string): string | undefined {
  const { operation, action, metadata, resource_name: name } = entry;
  if (metadata.details?.moved === true)
    return `moved ${record} ${operation === "insert" ? "into" : "out of"} this organization`;
  if (operation === "link" && /_(added|removed)$/.test(action)) return listPhrase(entry, record);
  if (action === "updated") return referencePhrase(entry, record);
  // A row that links two records goes by the name of the second.
  const [owner, item] = parentsOf(entry);
  if (!owner || !item || !name || item.resource_name !== name) return undefined;
  const kind = typeWords(entry.resource_type);
  if (action === "created") return `added ${inWords(item)} to ${inWords(owner)} (${kind})`;
  return action === "deleted"
    ? `removed ${inWords(item)} from ${inWords(owner)} (${kind})`
    : undefined;
}
