// The log streams that an application's customers set up with a viewer token. Each function runs in the
// viewer's name, which confines its queries to their tenant.

import { z } from "zod";
import { withIntent } from "../../packages/prisma/src/context";
import { Refusal } from "../access/refusal";
import type { Viewer } from "../access/viewer";
import { readLog } from "../audit/integrity/log-head";
import { DESTINATIONS, destinationOf } from "../audit/streams/destinations";
import type { LogStream } from "../db/generated/client";
import { db, inTransaction, runtime } from "../db/runtime";
import { checkAddress, protectCredential, rotateSecret, sendTest, tryNow } from "./stream-settings";

const MAX_STREAMS = 5;

const text = (max: number): z.ZodString =>
  z
    .string("must be text")
    .trim()
    .min(1, "is empty")
    .max(max, `is longer than ${max} characters`)
    .refine((value) => value.isWellFormed() && !value.includes("\0"), "cannot be stored");

const KINDS = Object.keys(DESTINATIONS);
const kind = z.enum(KINDS, `must be ${KINDS.join(" or ")}`);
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
  credential: text(1000).optional().describe("Splunk's token, or a webhook's signing secret"),
});

export const streamSchema = z.object({
  id: z.uuid(),
  name: z.string(),
  url: z.string(),
  kind: z.string(),
  format: z.string(),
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
  }: z.output<typeof newStreamSchema>,
): Promise<CustomerStream> {
  checkAddress(url);
  const generated = given ? undefined : destinationOf(kind).newSecret?.();
  const credential = protectCredential({ kind, url }, given ?? generated ?? "");
  const { epoch, size: position } = await readLog(runtime().pool, organizationId);
  const row = await inTransaction(async (tx) => {
    // One at a time, or several requests could each take the last place.
    await tx.$executeRaw`select pg_advisory_xact_lock(hashtext('trailbook.streams'), hashtext(${organizationId}))`;
    if ((await tx.logStream.count({ where: { isCustomers: true } })) >= MAX_STREAMS)
      throw new Refusal(`An organization may have ${MAX_STREAMS} streams. Delete one first.`);
    const destination = { name, url, kind, format, credential };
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
