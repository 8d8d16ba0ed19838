import { ERASED, type Json } from "../entry";
import { valueIn, type ValueLocation, type StoredEntry } from "../integrity/erasable";
import { sourceOf, type Source } from "../read/filter/source";
import type { Queryable } from "../shared/queryable";

const MIN_IDENTIFIER_LENGTH = 4;
const FEWEST_PHONE_DIGITS = 6;
const DATE_OR_UUID = /^(\d{4}-\d\d-\d\d($|[T ]\d\d:)|[\da-f]{8}(-[\da-f]{4}){4})/i;

/** Whose data to erase. An actor's own record, which has the same id, is erased with them. */
export interface Person {
  id: string;
  /** Needed only where ids of different types can be equal. */
  type?: string;
  /** Needed only where an attached table and one of Trailbook's own types share the name and the id. */
  source?: Source;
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

function ownType({ id, type }: Person): string | undefined {
  return type?.toLowerCase() ?? (isUniqueId(id) ? undefined : "user");
}

/** What a person could be recognised by in entries that are not about them, in lower case. */
export interface Identifiers {
  names: string[];
  /** Emails and phone numbers, which no namesake shares. */
  addresses: string[];
}

/** A field such as `email_verified_at` or `phone_country_code` holds a value that other people share. */
function looksLikeAddress(text: string): boolean {
  if (text.includes("@")) return true;
  return text.replace(/\D/g, "").length >= FEWEST_PHONE_DIGITS && !DATE_OR_UUID.test(text);
}

export async function findIdentifiers(
  database: Queryable,
  organizationId: string,
  subject: Person,
  limit: SourceLimit | undefined,
): Promise<Identifiers> {
  const { rows } = await database.query<{ is_address: boolean; identifier: string }>(
    `with own as (
       select * from trailbook_audit.entries
       where organization_id = $1 and resource_id = $2 and ($3::text is null or lower(resource_type) = $3)
         and coalesce((module = any($5)) = ($6 = 'trailbook'), true)
     ), acted as (
       select distinct user_name, user_email from trailbook_audit.entries where organization_id = $1 and user_id = $2 and $4
     )
     select false as is_address, user_name as identifier from acted
     union select true, user_email from acted
     union select false, resource_name from own
     union select true, value #>> '{}' from own,
       jsonb_path_query(changes, 'lax $[*] ? (@.field like_regex "e_?mail|phone|mobile" flag "i")') change,
       lateral (values (change -> 'old_value'), (change -> 'new_value')) sides (value)
       where jsonb_typeof(value) = 'string'`,
    [organizationId, subject.id, ownType(subject), !subject.type, limit?.ownModules, limit?.source],
  );
  const usable = rows.filter(({ identifier }) => identifier && !/^\[.*\]$/.test(identifier));
  const identifiers = (isAddress: boolean): string[] =>
    usable
      .filter(
        (row) => row.is_address === isAddress && (!isAddress || looksLikeAddress(row.identifier)),
      )
      .map(({ identifier }) => identifier.toLowerCase());
  return { names: identifiers(false), addresses: identifiers(true) };
}

function textsIn(value: Json): string[] {
  if (typeof value === "string") return [value.toLowerCase()];
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(textsIn) : [];
}

/** As whole words, so that ann@example.com is not found in joann@example.com. */
function finderOf(identifiers: string[]): (locations: ValueLocation[]) => boolean {
  const choices = identifiers
    .filter(({ length }) => length >= MIN_IDENTIFIER_LENGTH)
    .flatMap((identifier) => [
      identifier,
      new URLSearchParams({ _: identifier }).toString().slice(2).toLowerCase(),
    ]);
  const escaped = choices.map((identifier) => identifier.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&"));
  const pattern = new RegExp(`(?<![a-z\\d._-])(${escaped.join("|")})(?![a-z\\d]|\\.[a-z])`);
  return (locations) =>
    choices.length > 0 &&
    locations
      .flatMap((location) => textsIn(valueIn(location)))
      .some((text) => text !== ERASED && pattern.test(text));
}

/** Returns a test for whether one part of an entry holds the person's data. */
export function personalParts(
  { id, type }: Person,
  { names, addresses }: Identifiers,
  limit: SourceLimit | undefined,
): (entry: StoredEntry, part: string, locations: ValueLocation[]) => boolean {
  const [hasAddress, hasIdentifier] = [finderOf(addresses), finderOf([...names, ...addresses])];
  const recordType = ownType({ id, type });
  const isTheirName = (location: ValueLocation): boolean =>
    names.includes(String(valueIn(location)).toLowerCase());
  return (entry, part, locations) => {
    const entryType = String(entry.resource_type).toLowerCase();
    const isOtherSource =
      limit !== undefined && sourceOf(String(entry.module), limit) !== limit.source;
    const isAbout =
      !isOtherSource && entry.resource_id === id && (!recordType || entryType === recordType);
    // The other source's record is erased by itself, even if it has the same email.
    const isNamesake = isOtherSource && entryType === (recordType ?? "user");
    if (isNamesake && !["actor", "impersonator", "client"].includes(part)) return false;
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
        return (
          isAbout || (entry.resource_type === "legal_hold" ? hasIdentifier : hasAddress)(locations)
        );
      case "values":
        return isAbout || hasAddress(locations);
      case "notes":
        return isAbout || hasIdentifier(locations);
      default:
        return (
          (part === `mention:${id}` &&
            !isOtherSource &&
            (isUniqueId(id) || locations.some(isTheirName))) ||
          hasAddress(locations)
        );
    }
  };
}
