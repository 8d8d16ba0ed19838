import { TEST_SUFFIX } from "../../integrity/archive-format";
import type { Verdict } from "../destinations/destination";
import type { SendSettings } from "../send";
import { putObject, type Bucket } from "./put-object";
import { tenantFolder } from "./tenant-folder";

/** Writes one small object twice, since only the second try shows that a retry would be refused. */
export async function testBucket(
  settings: SendSettings,
  stream: Bucket & { organizationId: string },
  madeAt: string,
): Promise<Verdict> {
  // A test must not stay locked for years.
  const bucket = { ...stream, lockDays: 1 };
  const object = {
    key: `${tenantFolder(stream.organizationId)}/${madeAt.replace(/\D/g, "")}${TEST_SUFFIX}`,
    contentType: "text/plain",
    body: Buffer.from(`Sent at ${madeAt}\n`),
  };
  const first = await putObject(settings, bucket, object);
  const last = first === "created" ? await putObject(settings, bucket, object) : first;
  if (last === "existed") return { outcome: "accepted" };
  if (last !== "created") return last;
  return {
    outcome: "failed",
    reason:
      "The test arrived, but this storage ignores If-None-Match. A retry or a replay would write a file again.",
  };
}
