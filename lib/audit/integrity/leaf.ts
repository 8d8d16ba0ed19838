import { canonicalJson, canonicalObject } from "../shared/canonical-json";
import { fill, findParts, valueIn, type ValueLocation, type StoredEntry } from "./erasable";
import { hashLeaf } from "./merkle";
import { digestBytes, digestOf } from "./sha256";

export const SALT_BYTES = 16;

/** For each erased part: its commitment, and the entry that accounts for the erasure. */
export type ErasedParts = Record<string, { commitment: string; by: string }>;

/** What it takes, besides the entry, to make its leaf. */
export interface Sealing {
  index: number;
  backdated: boolean;
  seed?: Buffer | null;
  salts?: Record<string, string> | null;
  erased?: ErasedParts | null;
}

export function saltOf({ seed, salts }: Sealing, part: string): Buffer {
  if (seed) return digestBytes(digestOf(seed, part, "binary"), SALT_BYTES);
  // Always the same length, so that nothing of a value can be passed off as salt.
  return Buffer.concat([Buffer.from(String(salts?.[part]), "base64")], SALT_BYTES);
}

export function commit(salt: Buffer, locations: ValueLocation[]): string {
  return digestOf(salt, canonicalJson(locations.map(valueIn)), "base64");
}

export function isEmpty(locations: ValueLocation[]): boolean {
  return locations.every((location) => valueIn(location) === null);
}

/** The salts of the parts that the entry still has. */
export function saltsOf(stored: StoredEntry, sealing: Sealing): Record<string, string> {
  const kept = [...findParts(stored).parts].filter(
    ([part, locations]) => !sealing.erased?.[part] && !isEmpty(locations),
  );
  return Object.fromEntries(kept.map(([part]) => [part, saltOf(sealing, part).toString("base64")]));
}

function commitmentTo(
  part: string,
  locations: ValueLocation[],
  sealing: Sealing,
): string | undefined {
  const erasure = sealing.erased?.[part];
  // An erased part that holds anything but blanks is hashed like any other, and so fails to match.
  if (erasure && locations.every((location) => valueIn(location) === location.blank))
    return erasure.commitment;
  return isEmpty(locations) ? undefined : commit(saltOf(sealing, part), locations);
}

/** The leaf holds each erasable part only as a salted hash, so an erasure leaves it as it is. */
export function leafText(stored: StoredEntry, sealing: Sealing): string {
  const { entry, parts } = findParts(stored);
  let commitments = "";
  for (const part of [...parts.keys()].sort()) {
    const locations = parts.get(part) ?? [];
    const commitment = commitmentTo(part, locations, sealing);
    if (commitment !== undefined)
      commitments += `${commitments && ","}${canonicalJson(part)}:${canonicalJson(commitment)}`;
    for (const location of locations) fill(location, null);
  }
  const backdated = sealing.backdated ? `"backdated":${canonicalJson(sealing.backdated)},` : "";
  // Null columns are left out, so that a column added later changes no leaf.
  const columns = canonicalObject(entry, null);
  return `{${backdated}"commitments":{${commitments}},"entry":${columns},"index":${canonicalJson(sealing.index)},"version":1}`;
}

/** Stands in the log for an entry that was gone before it could be sealed. */
export function missingLeafText(id: string, index: number): string {
  return canonicalJson({ version: 1, index, missing: id });
}

export function matchesLeaf(stored: StoredEntry, sealing: Sealing, hash: Buffer): boolean {
  try {
    return hashLeaf(leafText(stored, sealing)).equals(hash);
  } catch {
    // No sealed entry holds a value that cannot be canonicalised.
    return false;
  }
}
