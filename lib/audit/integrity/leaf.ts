import { canonicalJson, canonicalObject } from "../shared/canonical-json";
import { fill, findParts, valueIn, type ValueLocation, type StoredEntry } from "./erasable";
import { hashLeaf } from "./merkle";
import { digestBytes, digestOf } from "./sha256";

export const SALT_BYTES = 16;

/** One erasure in a part. */
export interface ErasureStep {
  /** The entry that accounts for it. */
  by: string;
  /** If it left some of the part's values, a commitment to them. The receipt signs this, since the leaf cannot. */
  kept?: string;
}

/** For each erased part: the commitment that the leaf has, the latest erasure, and any before it. */
export type ErasedParts = Record<
  string,
  ErasureStep & { commitment: string; earlier?: ErasureStep[] }
>;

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

export function isBlank(location: ValueLocation): boolean {
  return valueIn(location) === location.blank;
}

/** Whether nothing is left of the part. */
export function isGone({ erased }: Sealing, part: string): boolean {
  return Boolean(erased?.[part] && !erased[part].kept);
}

/** Whether the part was erased, and holds just what the erasure left. That is always at least one blank. */
export function isAsErased(part: string, locations: ValueLocation[], sealing: Sealing): boolean {
  const erasure = sealing.erased?.[part];
  if (!erasure) return false;
  if (!erasure.kept) return locations.every(isBlank);
  return locations.some(isBlank) && commit(saltOf(sealing, part), locations) === erasure.kept;
}

/** The salts of the parts that the entry still has. */
export function saltsOf(stored: StoredEntry, sealing: Sealing): Record<string, string> {
  const kept = [...findParts(stored).parts].filter(
    ([part, locations]) => !isGone(sealing, part) && !isEmpty(locations),
  );
  return Object.fromEntries(kept.map(([part]) => [part, saltOf(sealing, part).toString("base64")]));
}

function commitmentTo(
  part: string,
  locations: ValueLocation[],
  sealing: Sealing,
): string | undefined {
  // An erased part that holds anything else is hashed like any other, and so fails to match.
  if (isAsErased(part, locations, sealing)) return sealing.erased?.[part]?.commitment;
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
