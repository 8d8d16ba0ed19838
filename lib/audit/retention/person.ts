import { ERASED, type Json } from "../entry";
import { valueIn, type Slot, type StoredEntry } from "../integrity/erasable";
import type { Queryable } from "../integrity/stored-tree";

const SHORTEST_TRACE = 4;
const FEWEST_PHONE_DIGITS = 6;
const DATE_OR_UUID = /^(\d{4}-\d\d-\d\d($|[T ]\d\d:)|[\da-f]{8}(-[\da-f]{4}){4})/i;

/** Whose data to erase. An actor's own record, which has the same id, is erased with them. */
export interface Subject {
  id: string;
  /** Needed only where ids of different types can be equal. */
  type?: string;
}

/** An id as short as 42 may also be that of a record of another type, or in another organization. */
export function isUniqueId(id: string): boolean {
  return id.length >= 16;
}

function ownType({ id, type }: Subject): string | undefined {
  return type?.toLowerCase() ?? (isUniqueId(id) ? undefined : "user");
}

/** What a person could be recognised by in entries that are not about them, in lower case. */
export interface Traces {
  names: string[];
  /** Emails and phone numbers, which no namesake shares. */
  addresses: string[];
}

/** A field such as `email_verified_at` or `phone_country_code` holds a value that other people share. */
function looksLikeAddress(text: string): boolean {
  if (text.includes("@")) return true;
  return text.replace(/\D/g, "").length >= FEWEST_PHONE_DIGITS && !DATE_OR_UUID.test(text);
}

export async function findTraces(
  database: Queryable,
  organizationId: string,
  subject: Subject,
): Promise<Traces> {
  const { rows } = await database.query<{ is_address: boolean; trace: string }>(
    `with own as (
       select * from trailbook_audit.entries
       where organization_id = $1 and resource_id = $2 and ($3::text is null or lower(resource_type) = $3)
     ), acted as (
       select distinct user_name, user_email from trailbook_audit.entries where organization_id = $1 and user_id = $2 and $4
     )
     select false as is_address, user_name as trace from acted
     union select true, user_email from acted
     union select false, resource_name from own
     union select true, value #>> '{}' from own,
       jsonb_path_query(changes, 'lax $[*] ? (@.field like_regex "e_?mail|phone|mobile" flag "i")') change,
       lateral (values (change -> 'old_value'), (change -> 'new_value')) sides (value)
       where jsonb_typeof(value) = 'string'`,
    [organizationId, subject.id, ownType(subject), !subject.type],
  );
  const usable = rows.filter(({ trace }) => trace && !/^\[.*\]$/.test(trace));
  const traces = (isAddress: boolean): string[] =>
    usable
      .filter((row) => row.is_address === isAddress && (!isAddress || looksLikeAddress(row.trace)))
      .map(({ trace }) => trace.toLowerCase());
  return { names: traces(false), addresses: traces(true) };
}

function textsIn(value: Json): string[] {
  if (typeof value === "string") return [value.toLowerCase()];
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(textsIn) : [];
}

/** As whole words, so that ann@example.com is not found in joann@example.com. */
function finderOf(traces: string[]): (slots: Slot[]) => boolean {
  const choices = traces
    .filter(({ length }) => length >= SHORTEST_TRACE)
    .flatMap((trace) => [
      trace,
      new URLSearchParams({ _: trace }).toString().slice(2).toLowerCase(),
    ]);
  const escaped = choices.map((trace) => trace.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&"));
  const pattern = new RegExp(`(?<![a-z\\d._-])(${escaped.join("|")})(?![a-z\\d]|\\.[a-z])`);
  return (slots) =>
    choices.length > 0 &&
    slots
      .flatMap((slot) => textsIn(valueIn(slot)))
      .some((text) => text !== ERASED && pattern.test(text));
}

/** Returns a test for whether one part of an entry holds the person's data. */
export function personalParts(
  { id, type }: Subject,
  { names, addresses }: Traces,
): (entry: StoredEntry, part: string, slots: Slot[]) => boolean {
  const [hasAddress, hasTrace] = [finderOf(addresses), finderOf([...names, ...addresses])];
  const recordType = ownType({ id, type });
  const isTheirName = (slot: Slot): boolean => names.includes(String(valueIn(slot)).toLowerCase());
  return (entry, part, slots) => {
    const isAbout =
      entry.resource_id === id &&
      (!recordType || String(entry.resource_type).toLowerCase() === recordType);
    // An event from outside may name its actor by email alone.
    const isByEmail = !entry.user_id && addresses.includes(String(entry.user_email).toLowerCase());
    const [isActor, isImpersonator] = [
      (!type && entry.user_id === id) || isByEmail,
      !type && entry.impersonator_id === id,
    ];
    switch (part) {
      case "actor":
        return isActor;
      case "impersonator":
        return isImpersonator;
      case "client":
        // A failed sign-in names no actor, but most are the account's owner mistyping.
        return isImpersonator || (isActor && !entry.impersonator_id) || (isAbout && !entry.user_id);
      case "name":
        // A hold is often named after the person it is on.
        return isAbout || (entry.resource_type === "legal_hold" ? hasTrace : hasAddress)(slots);
      case "values":
        return isAbout || hasAddress(slots);
      case "notes":
        return isAbout || hasTrace(slots);
      default:
        return (
          (part === `mention:${id}` && (isUniqueId(id) || slots.some(isTheirName))) ||
          hasAddress(slots)
        );
    }
  };
}
