import {
  createHmac,
  createPrivateKey,
  generateKeyPairSync,
  randomBytes,
  sign,
  type KeyObject,
} from "node:crypto";
import { z } from "zod";
import {
  formatCheckpoint,
  formatVerifierKey,
  isSignedBy,
  openCheckpoint,
  type Checkpoint,
} from "./signed-note";

const keyPairSchema = z.object({ d: z.string(), x: z.string() });

export const keyFileSchema = z.object({
  /** The start of every log's origin. */
  name: z.string().regex(/^[^\s+]+$/),
  /** Authenticates a tree between its commit and its signing, and a check's progress. */
  tagKey: z.string(),
  current: keyPairSchema,
  /** Public keys that signed earlier checkpoints and receipts. */
  retired: z.array(z.string()),
});

export type KeyFile = z.infer<typeof keyFileSchema>;

function newKeyPair(): KeyFile["current"] {
  return keyPairSchema.parse(generateKeyPairSync("ed25519").privateKey.export({ format: "jwk" }));
}

export function newKeyFile(): KeyFile {
  const name = `trailbook/${randomBytes(6).toString("hex")}`;
  return {
    name,
    tagKey: randomBytes(32).toString("base64url"),
    current: newKeyPair(),
    retired: [],
  };
}

export function rotated(file: KeyFile): KeyFile {
  return { ...file, current: newKeyPair(), retired: [...file.retired, file.current.x] };
}

/** An origin is the installation's name, in two parts, and then the organization. */
export function organizationOf(origin: string): string {
  return decodeURIComponent(origin.split("/")[2] ?? "");
}

/** An origin ends in "/<epoch>", except in the first epoch. */
export function epochOf(origin: string): number {
  return Number(origin.split("/")[3]) || 1;
}

/** What is signed other than a checkpoint. A note holds no NUL, so neither can pass for the other. */
export function statementText(kind: string, facts: (string | number)[]): string {
  return ["trailbook-v1", kind, ...facts].join("\0");
}

/** The installation's key. Each log uses it under its own origin as the name. */
export class Signer {
  readonly publicKey: Buffer;
  private readonly publicKeys: Buffer[];
  private readonly privateKey: KeyObject;

  constructor(private readonly file: KeyFile) {
    this.publicKey = Buffer.from(file.current.x, "base64url");
    this.publicKeys = [this.publicKey, ...file.retired.map((key) => Buffer.from(key, "base64url"))];
    this.privateKey = createPrivateKey({
      format: "jwk",
      key: { kty: "OKP", crv: "Ed25519", ...file.current },
    });
  }

  origin(organizationId: string, epoch: number): string {
    return `${this.file.name}/${encodeURIComponent(organizationId)}${epoch > 1 ? `/${epoch}` : ""}`;
  }

  verifierKey(origin: string): string {
    return formatVerifierKey({ name: origin, publicKey: this.publicKey });
  }

  tag({ origin, size, root }: Checkpoint): Buffer {
    return createHmac("sha256", this.file.tagKey)
      .update(`${origin}\n${size}\n`)
      .update(root)
      .digest();
  }

  /** Authenticates what a check has saved of its progress in a log. */
  tagProgress(organizationId: string, progress: string): Buffer {
    return createHmac("sha256", this.file.tagKey)
      .update(statementText("progress", [organizationId, progress]))
      .digest();
  }

  signCheckpoint(checkpoint: Checkpoint): string {
    return formatCheckpoint(checkpoint, this.publicKey, (text) =>
      sign(null, Buffer.from(text), this.privateKey),
    );
  }

  openCheckpoint(note: string): Checkpoint | undefined {
    return openCheckpoint(note, this.publicKeys);
  }

  signStatement(kind: string, facts: (string | number)[]): string {
    return sign(null, Buffer.from(statementText(kind, facts)), this.privateKey).toString("base64");
  }

  hasSigned(kind: string, facts: (string | number)[], signature: string): boolean {
    return this.publicKeys.some((key) =>
      isSignedBy(key, statementText(kind, facts), Buffer.from(signature, "base64")),
    );
  }
}
