// An entry's erasable values, under the names by which an operator sees and chooses them.

import { ERASED, type Change, type Entry } from "../../entry";
import { valueIn, type ValueLocation } from "../../integrity/erasable";
import type { Found } from "../blank-values";
import { changesOf } from "./find-candidates";
import { fieldKey, type Tables } from "./tables";

/** Besides these, each changed field is a place: `changes.FIELD`. */
export const PLACES = ["actor", "impersonator", "client", "name", "reason", "details", "parents"];

export interface Slot {
  place: string;
  part: string;
  location: ValueLocation;
  /** The record whose name it holds. Its type is unknown if no policy has the field. */
  names?: { id: string; type: string | undefined };
}

export function hasValue({ location }: Slot): boolean {
  return valueIn(location) !== null && valueIn(location) !== ERASED;
}

export function slotsOf({ entry, parts }: Found, { targets }: Tables): Slot[] {
  const changes = new Map<unknown, Change>();
  for (const change of changesOf(entry))
    for (const holder of [change, change.old_value, change.new_value]) changes.set(holder, change);

  function toSlot(part: string, location: ValueLocation): Slot {
    const type = String(entry.resource_type);
    if (part === "name")
      return { place: part, part, location, names: { id: String(entry.resource_id), type } };
    if (location.holder === entry)
      return { place: part === "notes" ? String(location.key) : part, part, location };
    const field = changes.get(location.holder)?.field ?? "";
    if (part === "values") return { place: `changes.${field}`, part, location };
    const id = part.slice("mention:".length);
    if (location.key === "resource_name") {
      const parent = location.holder as Entry["parents"][number];
      return { place: "parents", part, location, names: { id, type: parent.resource_type } };
    }
    const names = { id, type: targets.get(fieldKey(type, field)) };
    return { place: `changes.${field}`, part, location, names };
  }

  return [...parts].flatMap(([part, locations]) => locations.map((each) => toSlot(part, each)));
}
