// Makes values fit a size in UTF-16 units. Whatever is left out is said in its place.

import { countOf } from "../describe/words";
import type { Change, Json } from "../entry";

/** Enough for any note of what was cut, with the JSON around it. */
const NOTE_ROOM = 60;
/** A value cut shorter than this would be little more than its notes. */
const LEAST_ROOM = 4 * NOTE_ROOM;

const graphemes = new Intl.Segmenter();
const sizeOf = (value: unknown): number => JSON.stringify(value).length;
const note = (count: number, noun: string): string => `[cut: ${countOf(count, noun)}]`;

/** The start of the character, as a reader sees one, that holds this offset. */
function characterStart(text: string, offset: number): number {
  return graphemes.segment(text).containing(Math.max(0, offset))?.index ?? text.length;
}

export function shortenText(text: string, room: number): string {
  if (text.length <= room) return text;
  const end = characterStart(text, room - NOTE_ROOM);
  return `${text.slice(0, end)}…${note(text.length - end, "more character")}`;
}

/** The largest number in the range that fits, given that the first does. */
function largest(low: number, high: number, fits: (size: number) => boolean): number {
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (fits(middle)) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** A value of the same type, whose JSON fits. Lists and objects keep their first members. */
export function shortenJson(value: Json, room: number): Json {
  if (sizeOf(value) <= room) return value;
  if (typeof value === "string") {
    // Escapes make the JSON longer than the text.
    const kept = largest(0, room, (size) => sizeOf(value.slice(0, size)) <= room - NOTE_ROOM);
    return shortenText(value, Math.min(kept, value.length - 1));
  }
  if (value === null || typeof value !== "object") return value;

  const isList = Array.isArray(value);
  const members = Object.entries(value);
  const kept: [string, Json][] = [];
  let left = room - NOTE_ROOM;
  for (const [key, member] of members) {
    left -= isList ? 1 : sizeOf(key) + 2;
    if (sizeOf(member) > left && left < 2 * NOTE_ROOM) break;
    const shortened = shortenJson(member, left);
    kept.push([key, shortened]);
    left -= sizeOf(shortened);
  }
  if (kept.length < members.length)
    kept.push(["…", note(members.length - kept.length, "more item")]);
  return isList ? kept.map(([, member]) => member) : Object.fromEntries(kept);
}

/** Drops the start that two long values share, or their cut forms could be the same. */
function fromDifference(before: Json, after: Json, room: number): [Json, Json] {
  if (typeof before === "string" && typeof after === "string") {
    let shared = 0;
    while (shared < before.length && before[shared] === after[shared]) shared++;
    if (sizeOf(before.slice(0, shared)) < room / 3) return [before, after];
    const start = characterStart(before, shared - 10);
    const skipped = `${note(start, "character")}…`;
    return [skipped + before.slice(start), skipped + after.slice(start)];
  }
  if (!Array.isArray(before) || !Array.isArray(after)) return [before, after];
  const shared = before.findIndex((item, at) => JSON.stringify(item) !== JSON.stringify(after[at]));
  const start = shared < 0 ? before.length : shared;
  if (start === 0) return [before, after];
  const skipped = note(start, "item");
  return [
    [skipped, ...before.slice(start)],
    [skipped, ...after.slice(start)],
  ];
}

/** The change with `room` for each of its values. */
export function shortenChange(change: Change, room: number): Change {
  const { old_ids, new_ids, ...rest } = change;
  const { old_value, new_value, old_label, new_label } = rest;
  const parts = [old_value, new_value, old_label, new_label, old_ids, new_ids];
  if (parts.every((part) => sizeOf(part ?? null) <= room)) return change;
  const [before, after] = fromDifference(old_value, new_value, room);
  // The ids are left out, since they would no longer line up with the names.
  return {
    ...rest,
    old_value: shortenJson(before, room),
    new_value: shortenJson(after, room),
    old_label: old_label && shortenText(old_label, room),
    new_label: new_label && shortenText(new_label, room),
    omitted: change.omitted ?? "cut",
  };
}

/** Cuts the longest values first. Changes are dropped only if there are too many to list. */
export function shortenChanges(changes: Change[], room: number): Change[] {
  if (sizeOf(changes) <= room) return changes;
  const cutTo = (each: number): Change[] => changes.map((change) => shortenChange(change, each));
  const shortest = cutTo(LEAST_ROOM);
  if (sizeOf(shortest) <= room)
    return cutTo(largest(LEAST_ROOM, room, (each) => sizeOf(cutTo(each)) <= room));

  const first = (count: number): Change[] => {
    const new_value = note(changes.length - count, "more change");
    const rest: Change = { field: "…", op: "add", old_value: null, new_value, omitted: "cut" };
    return [...shortest.slice(0, count), rest];
  };
  return first(largest(0, changes.length, (count) => sizeOf(first(count)) <= room));
}
