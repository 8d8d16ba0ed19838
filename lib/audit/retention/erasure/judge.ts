// Decides whether one value of an entry is the person's: by id for certain, or by its text.

import { valueIn, type StoredEntry } from "../../integrity/erasable";
import type { Claim, Claims } from "./claims";
import { isUniqueId, type SourceLimit } from "./person";
import type { Slot } from "./places";
import { isAbout, isOtherSource, isTheirType, lower, type Profile } from "./profile";
import { recordKey, takesTheirName, type Rivals } from "./rivals";
import { isAddressField, patternOf, textsIn } from "./texts";

const SHORTEST_NAME_BYTES = 3;

export interface Verdict {
  why: string;
  /** Why it may not be theirs. Such a value is left. */
  doubt?: string;
}

/** The texts to look for in a log. A customer of one tenant is nobody to another. */
export function claimsIn(
  { claims, logs, acts, recordTypes, tables, type }: Profile,
  log: string,
): Claims {
  const isUser =
    !type || (acts && tables.users.some((users) => recordTypes.has(lower(users.type))));
  const isSought = ({ kind, text }: Claim): boolean =>
    kind === "name"
      ? logs.has(log) && Buffer.byteLength(text) >= SHORTEST_NAME_BYTES
      : logs.has(log) || isUser;
  return new Map([...claims].filter(([, claim]) => isSought(claim)));
}

function doubtOfMatch(
  { kind, text }: Claim,
  match: RegExpExecArray,
  slot: Slot,
): string | undefined {
  const [found] = match;
  if (kind === "name" && found !== text && found === found.toLowerCase())
    return "in lower case it may be ordinary words";
  if (kind !== "phone") return undefined;
  const [before, after] = [
    match.input.slice(0, match.index),
    match.input.slice(match.index + found.length),
  ];
  if (/\d\)?[ /]$/.test(before) || /^[ /]\d/.test(after)) return "it is part of a longer number";
  if (/^[\d.]+$/.test(text) && !isAddressField(slot.place)) return "it may be another number";
  return undefined;
}

export function judgeFor(
  profile: Profile,
  log: string,
  { holders, namedAfterThem }: Rivals,
  limit: SourceLimit | undefined,
): (entry: StoredEntry, slot: Slot) => Verdict | undefined {
  const { id, acts, claims, strangers } = profile;
  const sought = [...claimsIn(profile, log).values()].map((claim) => ({
    claim,
    pattern: patternOf(claim.text),
  }));

  function doubtOfClaim(claim: Claim, { created_at: at }: StoredEntry): string | undefined {
    const holder = holders.get(lower(claim.text));
    if (claim.doubt) return claim.doubt;
    if (holder) return `${holder} has it too`;
    if (!profile.logs.has(log)) return "nothing else ties them to this log";
    if (claim.since && at < claim.since) return "the entry is from before they had it";
    if (claim.until && at > claim.until) return "the entry is from after they gave it up";
    return undefined;
  }

  function asActor(entry: StoredEntry): Verdict | undefined {
    if (acts && entry.user_id === id) {
      const isStranger = strangers.has(lower(entry.user_email));
      return {
        why: "they acted",
        doubt: isStranger ? "the name and email are not theirs" : undefined,
      };
    }
    // An event from outside may name its actor by email alone.
    const claim = entry.user_id ? undefined : claims.get(lower(entry.user_email));
    return (
      claim && { why: "the actor has their email and no id", doubt: doubtOfClaim(claim, entry) }
    );
  }

  function asImpersonator(entry: StoredEntry): Verdict | undefined {
    return acts && entry.impersonator_id === id ? { why: "they acted as someone else" } : undefined;
  }

  function asClient(entry: StoredEntry): Verdict | undefined {
    if (entry.impersonator_id) return asImpersonator(entry);
    const actor = asActor(entry);
    if (actor || entry.user_id || !isAbout(profile, entry, limit)) return actor;
    // A failed sign-in names no actor, but most are the account's owner mistyping.
    const isSignIn =
      acts && !entry.operation && /log_?in|sign_?in|password/i.test(String(entry.action));
    const doubt = isSignIn ? undefined : "someone else may have made the request";
    return { why: "a request about their record that has no actor's id", doubt };
  }

  function byId(entry: StoredEntry, slot: Slot): Verdict | undefined {
    const { part, names, location } = slot;
    if (!part.startsWith("mention:") && isAbout(profile, entry, limit))
      return { why: "their record" };
    if (!names || isOtherSource(entry, limit)) return undefined;
    const claim = claims.get(lower(valueIn(location)).trim());
    if (names.id === id && part !== "name") {
      const isThem = names.type ? isTheirType(profile, names.type) : isUniqueId(id) || claim;
      if (isThem) return { why: "a reference to their record" };
    }
    if (!claim || !takesTheirName(profile, names.type)) return undefined;
    const isTied = namedAfterThem.has(recordKey(names.type, names.id));
    return {
      why: "a record named after theirs",
      doubt: isTied ? undefined : doubtOfClaim(claim, entry),
    };
  }

  function byText(entry: StoredEntry, slot: Slot): Verdict | undefined {
    // A hold is often named after the person it is on.
    const isProse = slot.part === "notes" || entry.resource_type === "legal_hold";
    let doubtful: Verdict | undefined;
    for (const text of textsIn(valueIn(slot.location))) {
      for (const { claim, pattern } of sought) {
        for (const match of text.matchAll(pattern)) {
          const doubt =
            doubtOfClaim(claim, entry) ??
            doubtOfMatch(claim, match, slot) ??
            (claim.kind === "name" && !isProse ? "another record may mean a namesake" : undefined);
          const why = `the ${claim.kind} ${JSON.stringify(claim.text)}`;
          if (!doubt) return { why };
          doubtful ??= { why, doubt };
        }
      }
    }
    return doubtful;
  }

  return (entry, slot) => {
    if (slot.part === "actor") return asActor(entry);
    if (slot.part === "impersonator") return asImpersonator(entry);
    if (slot.part === "client") return asClient(entry);
    return byId(entry, slot) ?? byText(entry, slot);
  };
}
