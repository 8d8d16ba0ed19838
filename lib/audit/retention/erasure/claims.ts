// The names and addresses that a person's entries give them, and how far each can be trusted.
// Whoever can edit a record can put anything in it, so being there does not make a value theirs.

import type { StoredEntry } from "../../integrity/erasable";
import { changesOf } from "./find-candidates";
import {
  addressesIn,
  isAddressField,
  isOwnAddressField,
  kindOf,
  looksLikeFullName,
  textsIn,
  type TextKind,
} from "./texts";

export interface Claim {
  text: string;
  kind: TextKind;
  /** When they got it. Undefined if that was before the trail knew them. */
  since?: string;
  /** When they gave it up. */
  until?: string;
  /** Why no match of it is certain. */
  doubt?: string;
}

/** A name and email under which they acted, and when they first did. */
export interface Appearance {
  name: string | null;
  email: string | null;
  at: string;
}

/** By their text in lower case. */
export type Claims = Map<string, Claim>;

const isPlaceholder = (text: string): boolean => /^(\[.*\])?$/.test(text);

function hold(claims: Claims, text: string, since: string | undefined): Claim {
  const claim = claims.get(text.toLowerCase()) ?? { text, kind: kindOf(text), since };
  claim.until = undefined;
  claims.set(text.toLowerCase(), claim);
  return claim;
}

function addAddresses(claims: Claims, own: StoredEntry[]): void {
  const inOtherFields = new Map<string, string>();
  for (const entry of own) {
    for (const { field, old_value, new_value } of changesOf(entry)) {
      if (!isAddressField(field)) continue;
      const [before, after] = [addressesIn(old_value), addressesIn(new_value)];
      if (!isOwnAddressField(field, String(entry.resource_type))) {
        for (const text of [...before, ...after]) inOtherFields.set(text, field);
        continue;
      }
      const isTakenBack = after.some((text) => claims.get(text)?.until);
      for (const text of before) {
        const claim = hold(claims, text, undefined);
        if (after.includes(text) || entry.operation === "delete") continue;
        claim.until = entry.created_at;
        if (isTakenBack) claim.doubt = "it was put in their record and taken back";
      }
      for (const text of after) hold(claims, text, entry.created_at).doubt = undefined;
    }
  }
  for (const [text, field] of inOtherFields)
    if (!claims.has(text))
      hold(claims, text, undefined).doubt = `their record has it only as ${JSON.stringify(field)}`;
}

/** Returns the record's last name. */
function addNames(claims: Claims, own: StoredEntry[]): Claim | undefined {
  const hasAddresses = claims.size > 0;
  // An event's sender may call the record anything, so the row's own entries come first.
  const ofRow = own.filter(({ operation }) => operation);
  let last: Claim | undefined;
  for (const entry of ofRow.length > 0 ? ofRow : own) {
    const name = String(entry.resource_name ?? "").trim();
    if (isPlaceholder(name) || name.toLowerCase() === last?.text.toLowerCase()) continue;
    const isKnown = claims.has(name.toLowerCase());
    const isSetHere = changesOf(entry).some(({ new_value }) =>
      textsIn(new_value).some((text) => text !== "" && name.includes(text.trim())),
    );
    const isOlder = !last && !isSetHere && ["update", "delete"].includes(String(entry.operation));
    if (last?.kind === "name") last.until = entry.created_at;
    if (isKnown && kindOf(name) !== "name") continue;
    last = hold(claims, name, isOlder ? undefined : entry.created_at);
    if (last.kind !== "name" && hasAddresses) last.doubt = "their record has it only as its name";
  }
  return last;
}

function addAppearances(claims: Claims, own: StoredEntry[], appearances: Appearance[]): void {
  const createdAt = own.find(({ operation }) => operation === "insert")?.created_at;
  for (const key of ["name", "email"] as const) {
    const first = appearances.find((appearance) => appearance[key]);
    for (const appearance of appearances) {
      const text = appearance[key]?.trim() ?? "";
      if (isPlaceholder(text)) continue;
      const claim = hold(claims, text, appearance === first ? createdAt : appearance.at);
      claim.doubt = undefined;
      // The address that they signed up with and acted under was theirs before, as in an invitation.
      if (claim.kind === "email" && claim.since === createdAt) claim.since = undefined;
    }
  }
}

const wordsOf = (name = ""): string[] => name.toLowerCase().split(/\s+/);

/** Both lists are oldest first. `own` are the entries of their record. */
export function claimsOf(own: StoredEntry[], appearances: Appearance[]): Claims {
  const claims: Claims = new Map();
  addAddresses(claims, own);
  const lastName = addNames(claims, own)?.text ?? appearances.findLast(({ name }) => name)?.name;
  addAppearances(claims, own, appearances);
  const lastWords = wordsOf(lastName ?? "");
  for (const claim of claims.values()) {
    if (claim.kind !== "name") continue;
    if (!looksLikeFullName(claim.text)) claim.doubt = "it may be an ordinary word";
    else if (!wordsOf(claim.text).some((word) => lastWords.includes(word)))
      claim.doubt = "it is nothing like the name that they had last";
  }
  return claims;
}
