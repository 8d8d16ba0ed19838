// Who else in a log has one of the person's names or addresses.

import type { StoredEntry } from "../../integrity/erasable";
import { changesOf, parentsOf } from "./find-candidates";
import { isUniqueId, type SourceLimit } from "./person";
import { isAbout, isOtherSource, isTheirType, lower, type Profile } from "./profile";
import { fieldKey, lastNounOf } from "./tables";
import { addressesIn, isOwnAddressField, patternOf } from "./texts";

const PEOPLE = /^(user|person|member|employee|staff|admin|contact|customer|client|lead|patient)$/;

export interface Rivals {
  /** Who else has a text, such as `contact 12`, by the text in lower case. */
  holders: Map<string, string>;
  /** Records that refer to the person and go by their name, such as a membership, by `recordKey`. */
  namedAfterThem: Set<string>;
}

export const recordKey = (type: unknown, id: unknown): string => `${lower(type)}\0${String(id)}`;

function refersTo(profile: Profile, entry: StoredEntry): boolean {
  const { id, tables } = profile;
  const isThem = (type: string | undefined): boolean =>
    type === undefined ? isUniqueId(id) : isTheirType(profile, type);
  return (
    parentsOf(entry).some((parent) => parent.resource_id === id && isThem(parent.resource_type)) ||
    changesOf(entry).some(
      ({ field, old_value, new_value }) =>
        [old_value, new_value].some((value) => typeof value !== "object" && String(value) === id) &&
        isThem(tables.targets.get(fieldKey(String(entry.resource_type), field))),
    )
  );
}

/** Whether the type's rows take their name from the person's table. */
export function takesTheirName(profile: Profile, type: unknown): boolean {
  const giver = profile.tables.namedAfter.get(lower(type));
  if (giver === undefined) return false;
  const isUsers = profile.acts && profile.tables.users.some((users) => lower(users.type) === giver);
  return profile.types?.includes(giver) ?? (isUsers || profile.recordTypes.has(giver));
}

export async function findRivals(
  profile: Profile,
  organizationId: string,
  entries: AsyncIterable<StoredEntry>,
  limit: SourceLimit | undefined,
): Promise<Rivals> {
  const holders = new Map<string, string>();
  for (const { type, id, organization, text } of profile.otherUsers)
    if ((organization ?? organizationId) === organizationId) holders.set(text, `${type} ${id}`);

  const names = [...profile.claims].filter(([, { kind }]) => kind === "name");
  const patterns = names.map(([key, { text }]) => ({ key, pattern: patternOf(text) }));
  /** Ann Lee's name is in that of Mary Ann Lee too. */
  const namesIn = (name: unknown): string[] =>
    patterns.filter(({ pattern }) => lower(name).search(pattern) >= 0).map(({ key }) => key);

  const referring = new Set<string>();
  const namedAfterThem = new Set<string>();
  const copies = new Map<string, { key: string; text: string; who: string }>();

  for await (const entry of entries) {
    const actors = [
      [entry.user_id, entry.user_name, entry.user_email],
      [entry.impersonator_id, entry.impersonator_name],
    ];
    for (const [id, name, email] of actors) {
      const isThem = profile.acts && id === profile.id && !profile.strangers.has(lower(email));
      if (!id || isThem) continue;
      for (const text of [...namesIn(name), lower(name), lower(email)])
        if (profile.claims.has(text)) holders.set(text, `the actor ${String(id)}`);
    }

    const type = String(entry.resource_type);
    // An invitation and a hold are named after someone, and are nobody themselves.
    if (isAbout(profile, entry, limit) || /invit|^legal_hold$/i.test(type)) continue;
    const key = recordKey(type, entry.resource_id);
    if (!isOtherSource(entry, limit) && refersTo(profile, entry)) referring.add(key);
    const takesName = takesTheirName(profile, type);
    if (takesName && referring.has(key)) namedAfterThem.add(key);
    const isPerson =
      !takesName && (PEOPLE.test(lastNounOf(type)) || profile.recordTypes.has(lower(type)));
    const texts = [
      ...(entry.operation && !takesName ? [lower(entry.resource_name)] : []),
      ...(entry.operation && isPerson ? namesIn(entry.resource_name) : []),
      ...changesOf(entry)
        .filter(({ field }) => isOwnAddressField(field, type))
        .flatMap(({ old_value, new_value }) => addressesIn([old_value, new_value])),
    ];
    const who = `${type} ${String(entry.resource_id)}`;
    for (const text of texts.filter((each) => profile.claims.has(each))) {
      if (isPerson) holders.set(text, who);
      else copies.set(`${key}\0${text}`, { key, text, who });
    }
  }
  // An order that refers to them has a copy of their email. One that does not may be anyone's.
  for (const { key, text, who } of copies.values())
    if (!referring.has(key) && !holders.has(text)) holders.set(text, who);
  return { holders, namedAfterThem };
}
