// JSON Lines: a head with the checkpoint, a line per entry with its proof, and a signed last line.

import { createHash } from "node:crypto";
import { z } from "zod";
import { fill, findParts, valueIn, type StoredEntry } from "./erasable";
import { Findings } from "./findings";
import { isAsErased, leafText, saltsOf, type ErasedParts } from "./leaf";
import { hashLeaf, verifyInclusion } from "./merkle";
import type { Sealed } from "./sealed-rows";
import { isSignedBy, openCheckpoint, type Checkpoint, type VerifierKey } from "./signed-note";
import { statementText, type Signer } from "./signer";

const FORMAT = "trailbook-bundle/1";

const headSchema = z.strictObject({
  format: z.literal(FORMAT),
  checkpoint: z.string(),
  filter: z.string(),
});
const entryLineSchema = z.strictObject({
  entry: z.looseObject({ id: z.string() }),
  index: z.int(),
  backdated: z.boolean(),
  salts: z.record(z.string(), z.string()),
  erased: z.record(z.string(), z.object({ commitment: z.string(), by: z.string() })).nullable(),
  proof: z.array(z.base64()),
});
const endSchema = z.strictObject({ count: z.int(), signature: z.base64() });

/**
 * The leaf proves a part whole or not at all. So one that an erasure took only some values of is written
 * as blank, with the values that remain beside its commitment, where only the last line vouches for them.
 */
function inProvableForm(
  stored: StoredEntry,
  leaf: Sealed,
): { entry: StoredEntry; erased: ErasedParts | null } {
  if (!leaf.erased) return { entry: stored, erased: null };
  const { entry, parts } = findParts(stored);
  const erased = Object.entries(leaf.erased).map(([part, { commitment, by, kept }]) => {
    const locations = parts.get(part) ?? [];
    if (!kept || !isAsErased(part, locations, leaf)) return [part, { commitment, by }] as const;
    const remaining = locations.map(valueIn);
    for (const location of locations) fill(location, location.blank);
    return [part, { commitment, by, remaining }] as const;
  });
  return { entry, erased: Object.fromEntries(erased) };
}

/** Proofs show that each entry is in the log. The last line's signature shows that none was taken out of the file. */
export class BundleWriter {
  private readonly hash = createHash("sha256");
  private count = 0;

  line(value: object): string {
    // JSON allows these unescaped, but many readers, Node's among them, end a line at one.
    const text = `${JSON.stringify(value)}\n`.replace(
      /[\u0085\u2028\u2029]/g,
      (separator) => `\\u${separator.charCodeAt(0).toString(16).padStart(4, "0")}`,
    );
    this.hash.update(text);
    return text;
  }

  head(checkpoint: string, filter: string): string {
    return this.line({ format: FORMAT, checkpoint, filter });
  }

  entry(stored: StoredEntry, leaf: Sealed, proof: Buffer[]): string {
    this.count++;
    const { index, backdated } = leaf;
    const { entry, erased } = inProvableForm(stored, leaf);
    return this.line({
      entry,
      index,
      backdated,
      salts: saltsOf(entry, { ...leaf, erased }),
      erased,
      proof: proof.map((hash) => hash.toString("base64")),
    });
  }

  end(signer: Signer): string {
    const signature = signer.signStatement("bundle", [this.count, this.hash.digest("base64")]);
    return `${JSON.stringify({ count: this.count, signature })}\n`;
  }
}

export function parseLine(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

function isProven(
  { entry, proof, ...sealing }: z.infer<typeof entryLineSchema>,
  { size, root }: Checkpoint,
): boolean {
  try {
    const leafHash = hashLeaf(leafText(entry as StoredEntry, sealing));
    return verifyInclusion({
      index: sealing.index,
      size,
      root,
      leafHash,
      proof: proof.map((hash) => Buffer.from(hash, "base64")),
    });
  } catch {
    return false;
  }
}

/** Needs nothing but the file's lines and the log's verifier key. */
export function verifyBundle(
  lines: AsyncIterable<string> | Iterable<string>,
  key: VerifierKey,
  onProgress?: (checked: number) => void,
): Promise<{ findings: Findings; checked: number }> {
  return verifyLines(lines, key, headSchema, onProgress);
}

/** Checks a bundle, or a file that differs from one only in its head. */
export async function verifyLines(
  lines: AsyncIterable<string> | Iterable<string>,
  key: VerifierKey,
  heads: z.ZodType<{ checkpoint: string }>,
  onProgress?: (checked: number) => void,
): Promise<{ findings: Findings; checked: number }> {
  const findings = new Findings();
  const hash = createHash("sha256");
  let checkpoint: Checkpoint | undefined;
  let [number, checked, hasEnded] = [0, 0, false];
  const fail = (finding: string): { findings: Findings; checked: number } => {
    findings.add(finding);
    return { findings, checked };
  };

  for await (const saved of lines) {
    number++;
    // Trimming also takes off a byte-order mark.
    const line = saved.trim();
    if (!line) continue;
    const value = parseLine(line);
    const [entry, end] = [entryLineSchema.safeParse(value), endSchema.safeParse(value).data];
    if (hasEnded) return fail(`Line ${number} was added after the bundle's end.`);
    if (!checkpoint) {
      const head = heads.safeParse(value).data;
      if (!head)
        return fail("This is not a Trailbook bundle: its first line is not a bundle's head.");
      checkpoint = openCheckpoint(head.checkpoint, [key.publicKey]);
      if (checkpoint?.origin !== key.name)
        return fail("The bundle's checkpoint is not signed by this key.");
    } else if (end) {
      hasEnded = true;
      const statement = statementText("bundle", [checked, hash.copy().digest("base64")]);
      const isWhole =
        end.count === checked &&
        isSignedBy(key.publicKey, statement, Buffer.from(end.signature, "base64"));
      if (!isWhole)
        findings.add(
          "The file is not as it was exported: lines were changed, added, removed or reordered.",
        );
    } else if (!entry.success) {
      findings.add(`Line ${number} is not an entry with a proof.`);
    } else {
      checked++;
      onProgress?.(checked);
      // As parsed and not as validated, which would drop a key such as __proto__.
      const original = value as typeof entry.data;
      // Only `erased` is as validated: a `kept` in it would need a receipt, which a bundle lacks.
      if (!isProven({ ...original, erased: entry.data.erased }, checkpoint))
        findings.add(`Entry ${original.entry.id} (line ${number}) does not match its proof.`);
      else if (original.backdated)
        findings.add(`Entry ${original.entry.id} (line ${number}) was slipped into the past.`);
    }
    hash.update(`${line}\n`);
  }
  return hasEnded
    ? { findings, checked }
    : fail("The bundle is cut short: its signed last line is missing.");
}
