// The settings that only an archive has, for the admins' form and the customers' API.

import { z } from "zod";
import { Refusal } from "../access/refusal";
import { isArchive } from "../audit/streams/destinations";
import type { BucketSettings } from "../audit/streams/destinations/s3";
import { select } from "../forms/fields/choices";
import { filledOrNull, type Field } from "../forms/fields/field";
import { integer, text } from "../forms/fields/text";

/** S3's longest retention is 100 years. */
const MAX_LOCK_DAYS = 36_500;
const LOCK_MODES = ["governance", "compliance"];
const NO_BUCKET = { region: null, accessKeyId: null, lockMode: null, lockDays: null };

const REGION = "must be a region such as eu-west-1";
const KEY_ID = "must have at most 200 characters, and no space, comma or slash";
const DAYS = `must be a whole number from 1 to ${MAX_LOCK_DAYS}`;

export const bucketShape = {
  region: z
    .string(REGION)
    .trim()
    .regex(/^[\w-]{1,64}$/, REGION),
  // A comma or a slash would end it inside the Authorization header.
  accessKeyId: z
    .string(KEY_ID)
    .trim()
    .regex(/^[!-+\-.0-~]{1,200}$/, KEY_ID),
  lockMode: z.enum(LOCK_MODES, `must be ${LOCK_MODES.join(" or ")}`),
  lockDays: z.int(DAYS).min(1, DAYS).max(MAX_LOCK_DAYS, DAYS),
};

const shownWhen = { field: "kind", isOneOf: ["s3"] };
const days = integer("Days locked", 1, { min: 1, max: MAX_LOCK_DAYS });

export const BUCKET_FIELDS = {
  region: text("Region", {
    shownWhen,
    hint: "Empty means the one in an AWS address, or else us-east-1.",
  }),
  accessKeyId: text("Access key ID", { shownWhen }),
  lockMode: {
    ...select("Object Lock", ["none", ...LOCK_MODES], {
      shownWhen,
      hint: "The bucket must have Object Lock on. Under Compliance, nobody can delete a file early, even to erase a person.",
    }),
    read: (stored) => String(stored ?? "none"),
    write: (mode) => (mode === "none" ? null : mode),
  },
  lockDays: {
    ...days,
    required: false,
    initial: "",
    schema: filledOrNull(days.label, false, days.schema),
    shownWhen: { field: "lockMode", isOneOf: LOCK_MODES },
    hint: "From when each file is written.",
  },
} satisfies Record<string, Field>;

/** The settings to store. A form may still hold values in the fields that it has hidden. */
export function checkBucket(stream: { kind: string } & Partial<BucketSettings>): BucketSettings {
  if (!isArchive(stream)) return NO_BUCKET;
  const { region = null, accessKeyId = null, lockMode = null, lockDays = null } = stream;
  if (region !== null && !bucketShape.region.safeParse(region).success)
    throw Refusal.ofField("region", "Enter a region such as eu-west-1.");
  if (!bucketShape.accessKeyId.safeParse(accessKeyId).success)
    throw Refusal.ofField("accessKeyId", "Enter the access key ID, with no space, comma or slash.");
  if (lockMode && !lockDays)
    throw Refusal.ofField("lockDays", "Enter how many days each file is locked for.");
  return { region, accessKeyId, lockMode, lockDays: lockMode ? lockDays : null };
}
