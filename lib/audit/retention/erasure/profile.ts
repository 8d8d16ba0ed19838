// Who a person is, learnt from all the logs before any is changed. A user's row is in one log, and
// their name and email in many.

import type { Pool } from "pg";
import type { StoredEntry } from "../../integrity/erasable";
import { sourceOf } from "../../read/filter/source";
import type { Queryable } from "../../shared/queryable";
import { chooseSource } from "./choose-source";
import { claimsOf, type Appearance, type Claims } from "./claims";
import { findCandidates, readEntries } from "./find-candidates";
import { isUniqueId, type Person, type SourceLimit } from "./person";
import { actorsTable, findLiveUsers, lastNounOf, type LiveUser, type Tables } from "./tables";

export interface Profile extends Person {
  tables: Tables;
  /** The types that their record may have, in lower case. Undefined for any. */
  types?: string[];
  /** The types that it does have in the trail. */
  recordTypes: Set<string>;
  /** Whether an actor with their id is them. */
  acts: boolean;
  claims: Claims;
  /** Emails of actors who have the same short id and seem to be someone else. */
  strangers: Set<string>;
  /** Other users who have one of their names or addresses today. */
  otherUsers: LiveUser[];
  /** The logs in which their id is. */
  logs: Set<string>;
  /** Those of them that have their record. */
  recordLogs: Set<string>;
}

export const lower = (text: unknown): string => String(text ?? "").toLowerCase();

export function isOtherSource(entry: StoredEntry, limit: SourceLimit | undefined): boolean {
  return limit !== undefined && sourceOf(String(entry.module), limit) !== limit.source;
}

export function isTheirType({ types }: Pick<Profile, "types">, type: unknown): boolean {
  return types?.includes(lower(type)) ?? true;
}

export function isAbout(
  person: Pick<Profile, "id" | "types">,
  entry: StoredEntry,
  limit: SourceLimit | undefined,
): boolean {
  return (
    entry.resource_id === person.id &&
    isTheirType(person, entry.resource_type) &&
    !isOtherSource(entry, limit)
  );
}

function typesOf({ id, type }: Person, tables: Tables): string[] | undefined {
  if (type) return [lower(type)];
  return isUniqueId(id) ? undefined : ["user", lower(actorsTable(tables)?.type ?? "user")];
}

/** Whether the id means one person in every log. */
export function isKnownEverywhere({ id, type }: Person, tables: Tables): boolean {
  const users = actorsTable(tables);
  return isUniqueId(id) || (users !== undefined && lower(type ?? users.type) === lower(users.type));
}

/** A short id may have been given to two actors. One whose name and email both differ is not them. */
function findStrangers(person: Person, own: StoredEntry[], seen: Appearance[]): Set<string> {
  if (isUniqueId(person.id)) return new Set();
  const recorded = [...claimsOf(own, []).values()];
  const known = new Set([...recorded.map(({ text }) => lower(text)), lower(person.email)]);
  known.delete("");
  if (!person.email && !recorded.some(({ kind }) => kind === "email")) return new Set();
  for (const { name, email } of seen) if (name && known.has(lower(email))) known.add(lower(name));
  const others = seen.filter(
    ({ name, email }) => email && !known.has(lower(email)) && !known.has(lower(name)),
  );
  return new Set(others.map(({ email }) => lower(email)));
}

/** Where to look. The trail and the application's tables are never in one statement. */
export interface Search {
  trail: Pool;
  application: Queryable;
  tables: Tables;
  organizationIds: string[];
}

export async function readProfile(
  person: Person,
  { trail, application, tables, organizationIds }: Search,
): Promise<Profile> {
  const { id, type } = person;
  const types = typesOf(person, tables);
  const [logs, recordLogs] = [new Set<string>(), new Set<string>()];
  const own: StoredEntry[] = [];
  const appearances = new Map<string, Appearance>();
  let hasTwin = false;

  function appear(name: unknown, email: unknown, at: string): void {
    const key = JSON.stringify([name, email]);
    if (at <= (appearances.get(key)?.at ?? at))
      appearances.set(key, { name, email, at } as Appearance);
  }

  for (const log of organizationIds) {
    const candidates = await findCandidates(trail, log, {
      ids: [id],
      texts: [],
      scan: person.scan,
    });
    if (candidates.length === 0) continue;
    logs.add(log);
    const limit = await chooseSource(trail, log, person);
    for await (const entry of readEntries(trail, log, candidates)) {
      if (entry.user_id === id) appear(entry.user_name, entry.user_email, entry.created_at);
      if (entry.impersonator_id === id) appear(entry.impersonator_name, null, entry.created_at);
      if (entry.resource_id === id && entry.operation && isOtherSource(entry, limit))
        hasTwin = true;
      if (!isAbout({ id, types }, entry, limit)) continue;
      own.push(entry);
      recordLogs.add(log);
    }
  }

  const isUser = isKnownEverywhere(person, tables) || lastNounOf(type ?? "") === "user";
  const acts = !type || (isUser && !hasTwin);
  own.sort((a, b) => `${a.created_at}${a.id}`.localeCompare(`${b.created_at}${b.id}`));
  const seen = acts ? [...appearances.values()].sort((a, b) => a.at.localeCompare(b.at)) : [];
  const strangers = findStrangers(person, own, seen);
  const claims = claimsOf(
    own,
    seen.filter(({ email }) => !strangers.has(lower(email))),
  );
  const otherUsers = (await findLiveUsers(application, tables, [...claims.keys()])).filter(
    (user) => user.id !== id || !isTheirType({ types }, user.type),
  );
  const recordTypes = new Set(own.map(({ resource_type }) => lower(resource_type)));
  return {
    ...person,
    tables,
    types,
    recordTypes,
    acts,
    claims,
    strangers,
    otherUsers,
    logs,
    recordLogs,
  };
}
