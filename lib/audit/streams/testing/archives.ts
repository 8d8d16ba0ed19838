import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { listArchive } from "../../../cli/archive-folder";
import { runtime } from "../../../db/runtime";
import { parseVerifierKey } from "../../integrity/signed-note";
import { verifyArchive } from "../../integrity/verify-archive";
import { KEYS, serveBucket } from "./bucket";
import { createStreamTests } from "./streams";

export async function downloadBucket(bucket) {
  const folder = await mkdtemp(join(tmpdir(), "archive-"));
  onTestFinished(() => rm(folder, { recursive: true }));
  return bucket.saveTo(folder);
}

export async function keyOf(organizationId, epoch = 1) {
  const signer = await runtime().vault.signer();
  return signer.verifierKey(signer.origin(organizationId, epoch));
}

export async function findingsIn(folder, keys, options) {
  const files = await listArchive(folder);
  return (await verifyArchive(files, keys.map(parseVerifierKey), options)).findings.named;
}

/** As `createStreamTests`, for streams to a bucket. */
export async function createArchiveTests() {
  const tests = await createStreamTests();

  async function setUp({ path = "/audit", ...values } = {}) {
    const stream = await tests.setUp((url) => ({
      kind: "s3",
      url: url + path,
      ...KEYS,
      ...values,
    }));
    const bucket = serveBucket(stream.receiver);
    return {
      ...stream,
      bucket,
      /** Adds contacts, and archives them without the minute's wait. */
      archive: (...names) => stream.add(...names).then(stream.retry),
      findings: async () => findingsIn(await downloadBucket(bucket), [await keyOf(stream.org.id)]),
    };
  }
  return { ...tests, setUp };
}
