// The log streams that an application's customers set up with a viewer token. Each function runs in the
// viewer's name, which confines its queries to their tenant.

import { z } from "zod";
import { withIntent } from "../../packages/prisma/src/context";
import { Refusal } from "../access/refusal";
import type { Viewer } from "../access/viewer";
import { readLog } from "../audit/integrity/log-head";
import { isArchive, RECEIVERS, receiverOf } from "../audit/streams/destinations";
import type { LogStream } from "../db/generated/client";
import { db, inTransaction, runtime } from "../db/runtime";
import { bucketShape, checkBucket } from "./bucket-settings";
import {
  checkReceiver,
  protectCredential,
  rotateSecret,
  sendTest,
  tryNow,
} from "./stream-settings";

const MAX_STREAMS = 5;

const text = (max: number): z.ZodString =>
  z
    .string("must be text")
    .trim()
    .min(1, "is empty")
    .max(max, `is longer than ${max} characters`)
    .refine((value) => value.isWellFormed() && !value.includes("\0"), "cannot be stored");

const KINDS = Object.keys(RECEIVERS);
const kind = z.enum(KINDS, `must be one of ${KINDS.join(", ")}`);
const format = z.enum(["json", "ocsf"], "must be json or ocsf");

export const newStreamSchema = z.strictObject({
  name: text(200),
  url: text(2000)
    .refine(
      (value) => /^https?:\/\//i.test(value) && URL.canParse(value),
      "must start with https://",
    )
    // The address is recorded in the trail, where a password in it would stay for good.
    .refine((value) => !/^\w+:\/\/[^/?#]*@/.test(value), "must have no user name or password"),
  kind: kind.optional().describe("Default: webhook"),
  format: format.optional().describe("Default: json"),
  credential: text(1000)
    .optional()
    .describe(
      "Splunk's token, Datadog's API key, S3's secret access key, or a webhook's signing secret",
    ),
  region: bucketShape.region
    .optional()
    .describe("For s3. Default: the one in an AWS address, or us-east-1"),
  access_key_id: bucketShape.accessKeyId.optional().describe("Required for s3"),
  lock_mode: bucketShape.lockMode
    .optional()
    .describe("For s3: the mode of Object Lock. Default: none"),
  lock_days: bucketShape.lockDays
    .optional()
    .describe("How long each file is locked. Required with lock_mode"),
});

export const streamSchema = z.object({
  id: z.uuid(),
  name: z.string(),
  url: z.string(),
  kind: z.string(),
  format: z.string(),
  region: z.string().nullable(),
  access_key_id: z.string().nullable(),
  lock_mode: z.string().nullable(),
  lock_days: z.int().nullable(),
  status: z.string().describe("active, or paused"),
  delivered_at: z.iso.datetime().nullable(),
  last_error: z.string().nullable(),
  last_shortened_id: z
    .uuid()
    .nullable()
    .describe("The last entry that was too large for the receiver, and went without its values"),
  signing_secret: z
    .string()
    .optional()
    .describe("Shown once, for a new webhook that was given none, and after a rotation"),
});

export type CustomerStream = z.infer<typeof streamSchema>;

function show(row: LogStream): CustomerStream {
  const { id, name, url, kind, format, status, deliveredAt, lastError, lastShortenedId } = row;
  return {
    id,
    name,
    url,
    kind,
    format,
    region: row.region,
    access_key_id: row.accessKeyId,
    lock_mode: row.lockMode,
    lock_days: row.lockDays,
    status,
    delivered_at: deliveredAt?.toISOString() ?? null,
    last_error: lastError,
    last_shortened_id: lastShortenedId,
  };
}

export async function listStreams(): Promise<CustomerStream[]> {
  const rows = await db.logStream.findMany({
    where: { isCustomers: true },
    orderBy: { createdAt: "asc" },
  });
  return rows.map(show);
}

export async function createStream(
  { actor: { organizationId } }: Viewer,
  {
    name,
    url,
    kind = "webhook",
    format = "json",
    credential: given,
    region,
    access_key_id: accessKeyId,
    lock_mode: lockMode,
    lock_days: lockDays,
  }: z.output<typeof newStreamSchema>,
): Promise<CustomerStream> {
  checkReceiver({ kind, url });
  const bucket = checkBucket({ kind, region, accessKeyId, lockMode, lockDays });
  // The API refuses what a form would hide, or the caller would believe that it applied.
  if (isArchive({ kind }) && format !== "json")
    throw new Refusal("An archive holds entries as they were sealed. Leave the format out.");
  if (!isArchive({ kind }) && (region ?? accessKeyId ?? lockMode ?? lockDays) !== undefined)
    throw new Refusal("A region, an access key id and a lock are only for the kind s3.");
  if (lockDays && !lockMode) throw new Refusal("Give lock_mode with lock_days.");
  const generated = given ? undefined : receiverOf(kind).newSecret?.();
  const credential = protectCredential({ kind, url }, given ?? generated ?? "");
  const { epoch, size: position } = await readLog(runtime().pool, organizationId);
  const row = await inTransaction(async (tx) => {
    // One at a time, or several requests could each take the last place.
    await tx.$executeRaw`select pg_advisory_xact_lock(hashtext('trailbook.streams'), hashtext(${organizationId}))`;
    if ((await tx.logStream.count({ where: { isCustomers: true } })) >= MAX_STREAMS)
      throw new Refusal(`An organization may have ${MAX_STREAMS} streams. Delete one first.`);
    const destination = { name, url, kind, format, credential, ...bucket };
    return tx.logStream.create({
      data: {
        ...destination,
        organizationId,
        epoch,
        position,
        sendsCheckpoints: true,
        isCustomers: true,
      },
    });
  });
  return { ...show(row), signing_secret: generated };
}

async function findStream(id: string): Promise<LogStream> {
  const isId = z.guid().safeParse(id).success;
  const row = isId && (await db.logStream.findFirst({ where: { id, isCustomers: true } }));
  if (!row) throw new Refusal("There is no such stream.", 404);
  return row;
}

export async function deleteStream(id: string): Promise<CustomerStream> {
  const row = await findStream(id);
  await db.logStream.deleteMany({ where: { id } });
  return show(row);
}

export async function resumeStream(id: string): Promise<CustomerStream> {
  await findStream(id);
  const data = { status: "active", lastError: null, ...tryNow() };
  return show(
    await withIntent({ action: "resumed" }, () => db.logStream.update({ where: { id }, data })),
  );
}

export async function rotateStream(id: string): Promise<CustomerStream> {
  const { secret, data } = rotateSecret(await findStream(id));
  return { ...show(await db.logStream.update({ where: { id }, data })), signing_secret: secret };
}

export async function testStream(id: string): Promise<CustomerStream> {
  const row = await findStream(id);
  await sendTest(row);
  return show(row);
}
