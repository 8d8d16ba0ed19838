import type { Pool } from "pg";
import type { StoredEntry } from "../integrity/erasable";
import { isBlank, isGone } from "../integrity/leaf";
import { SEALED_COLUMNS, withLeaves } from "../integrity/sealed-rows";
import type { Vault } from "../integrity/vault";
import { entriesWithIds } from "../read/results/ranges";
import { actorsOrganization } from "../shared/as-actor";
import { inPoolTransaction } from "../shared/in-transaction";
import { sql } from "../shared/sql";
import { beginErasure, blankValues, type Erasure, type Outcome } from "./blank-values";
import { chooseSource } from "./erasure/choose-source";
import { findCandidates, readEntries } from "./erasure/find-candidates";
import { claimsIn, judgeFor, type Verdict } from "./erasure/judge";
import type { Person } from "./erasure/person";
import { hasValue, slotsOf, type Slot } from "./erasure/places";
import { readProfile, type Profile } from "./erasure/profile";
import { findRivals } from "./erasure/rivals";
import { readTables } from "./erasure/tables";
import { spellingsOf } from "./erasure/texts";
import { heldCondition, IS_RECEIPT } from "./kept";

/** An entry that the operator adds or spares. With no place, it means all that matches in it. */
export interface Choice {
  entryId: string;
  place?: string;
}

/** What becomes of one place in an entry, and why. */
export interface Match extends Verdict {
  entry: Pick<StoredEntry, "id" | "created_at"> & { event: string };
  place: string;
  fate: Outcome | "doubtful" | "spared";
}

interface EraseOptions {
  /** To erase in several logs, read the profile from them all first. */
  subject: Person | Profile;
  dryRun: boolean;
  add?: Choice[];
  spare?: Choice[];
  onMatches?(ofOneEntry: Match[]): void;
  onProgress?(scanned: number): void;
}

export const choiceText = ({ entryId, place }: Choice): string =>
  place ? `${entryId}:${place}` : entryId;

export const covers = (choice: Choice, entryId: string, place: string): boolean =>
  choice.entryId === entryId && (choice.place ?? place) === place;

/**
 * Takes one person's data out of the sealed entries of the actor's organization, in one transaction
 * with the entry that accounts for it. `pool` is the owner's: the application cannot do this.
 */
export async function erase(
  pool: Pool,
  vault: Vault,
  { subject, add = [], spare = [], onMatches, ...options }: EraseOptions,
): Promise<Erasure> {
  const log = actorsOrganization();
  const profile =
    "claims" in subject
      ? subject
      : await readProfile(subject, {
          trail: pool,
          application: pool,
          tables: await readTables(pool),
          organizationIds: [log],
        });

  const texts = [...claimsIn(profile, log).values()].flatMap(({ text }) => spellingsOf(text));
  const ids = profile.logs.has(log) ? [profile.id] : [];
  const found = await findCandidates(pool, log, { ids, texts, scan: profile.scan });
  const candidates = [...found, ...add.map(({ entryId }) => entryId)];
  if (candidates.length === 0) return { erased: 0, held: 0, altered: 0 };

  return inPoolTransaction(pool, async (client) => {
    const receipt = await beginErasure(client);
    const isHeld = await heldCondition(client, log);
    const limit = await chooseSource(client, log, profile);
    const rivals = await findRivals(profile, log, readEntries(client, log, found), limit);
    const judge = judgeFor(profile, log, rivals, limit);

    const [added, spared, doubtful] = [new Set<string>(), new Set<string>(), new Set<string>()];
    let matches: Match[] = [];

    function decide(entry: StoredEntry, slot: Slot): (Verdict & Pick<Match, "fate">) | undefined {
      const isChosen = (choice: Choice): boolean => covers(choice, entry.id, slot.place);
      const verdict = judge(entry, slot);
      const addition = add.find((choice) => isChosen(choice) && (verdict || choice.place));
      if (!verdict && !addition) return undefined;
      const why = verdict?.why ?? "no match";
      const sparing = spare.find(isChosen);
      if (sparing) spared.add(choiceText(sparing));
      if (sparing) return { why, fate: "spared" };
      if (verdict && !verdict.doubt) return { why, fate: "erased" };
      if (addition) added.add(choiceText(addition));
      if (addition) return { why: `${why}, added by the operator`, fate: "erased" };
      doubtful.add(entry.id);
      return { why, doubt: verdict?.doubt, fate: "doubtful" };
    }

    return blankValues<{ isReceipt: boolean }>(client, vault, {
      ...options,
      receipt,
      details: () => ({
        subject_id: profile.id,
        ...(doubtful.size > 0 && { doubtful: doubtful.size }),
        ...(added.size > 0 && { added: [...added] }),
        ...(spared.size > 0 && { spared: [...spared] }),
      }),
      candidates: sql`
        select ${SEALED_COLUMNS}, json_build_object('isHeld', ${isHeld}, 'isReceipt', ${IS_RECEIPT}) as facts
        from ${entriesWithIds(log, candidates)} ${withLeaves(log)} order by position`,
      choose(parted, leaf, { isReceipt }) {
        const { entry } = parted;
        const { id, created_at } = entry;
        const event = `${String(entry.resource_type)}.${String(entry.action)}`;
        const slots = slotsOf(parted, profile.tables)
          // A receipt's notes hold the signature that other entries depend on.
          .filter(({ part }) => !isGone(leaf, part) && !(isReceipt && part === "notes"));
        const chosen = new Set<Slot>();
        matches = [];
        // What a redaction left of a part may be only nulls, which still tell what was empty.
        const isLeft = (slot: Slot): boolean =>
          hasValue(slot) || (Boolean(leaf.erased?.[slot.part]) && !isBlank(slot.location));
        for (const slot of slots.filter(isLeft)) {
          const decision = decide(entry, slot);
          if (!decision) continue;
          matches.push({ ...decision, entry: { id, created_at, event }, place: slot.place });
          if (decision.fate === "erased") chosen.add(slot);
        }
        // A part that loses every value is blanked whole, so that nothing of it needs vouching for.
        const [touched, kept] = [new Set<string>(), new Set<string>()];
        for (const slot of slots) {
          if (chosen.has(slot)) touched.add(slot.part);
          else if (hasValue(slot)) kept.add(slot.part);
        }
        return slots
          .filter((slot) => chosen.has(slot) || (touched.has(slot.part) && !kept.has(slot.part)))
          .map(({ location }) => location);
      },
      onOutcome(outcome) {
        for (const match of matches) if (outcome && match.fate === "erased") match.fate = outcome;
        if (matches.length > 0) onMatches?.(matches);
      },
    });
  });
}
