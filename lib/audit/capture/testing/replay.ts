// A naive reader of the trail, which knows nothing of how the entries were made.

import type { Change, EntryRow } from "../../entry";

function splitPath(path: string) {
  const parts = [""];
  for (let index = 0; index < path.length; index++) {
    if (path[index] === ".") parts.push("");
    else parts[parts.length - 1] += path[index] === "\\" ? path[++index] : path[index];
  }
  return parts;
}

function put(object, [key, ...rest]: string[], value: unknown) {
  if (rest.length === 0) object[key] = structuredClone(value);
  else put((object[key] ??= {}), rest, value);
}

function remove(object, [key, ...rest]: string[], isColumn = true) {
  if (rest.length > 0) remove(object[key], rest, false);
  if (rest.length === 0 || (!isColumn && Object.keys(object[key]).length === 0)) delete object[key];
}

export function applyChanges(record, changes: Change[]) {
  for (const { op, field, new_value } of changes) {
    if (op !== "remove") put(record, splitPath(field), new_value);
  }
  for (const { op, field } of changes) {
    if (op === "remove") remove(record, splitPath(field));
  }
  return record;
}

/** The records that the entries leave, by "type id", and their links as "owner item". */
export function replay(entries: EntryRow[]) {
  const records = {};
  const lists: Record<string, string[]> = {};
  for (const { operation, resource_type, resource_id, changes } of entries) {
    const key = `${resource_type} ${resource_id}`;
    if (operation !== "link" && key in records === (operation === "insert")) {
      throw new Error(`The ${operation} of ${key} is out of order.`);
    }
    if (operation === "link") {
      if (`${changes[0].old_ids.toSorted()}` !== `${lists[resource_id] ?? []}`) {
        throw new Error(`A list of ${key} does not start where the last one ended.`);
      }
      lists[resource_id] = changes[0].new_ids.toSorted();
    } else if (operation === "delete") delete records[key];
    else records[key] = applyChanges(records[key] ?? {}, changes);
  }
  const links = Object.entries(lists).flatMap(([owner, items]) =>
    items.map((item) => `${owner} ${item}`),
  );
  return { records, links: links.sort() };
}
