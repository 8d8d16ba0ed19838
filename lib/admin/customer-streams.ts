// The log streams that an application's customers set up with a viewer token. Each function runs in the
// viewer's name, which confines its queries to their tenant.

import { z } from "zod";
import { Refusal } from "../access/refusal";
import type { Viewer } from "../access/viewer";
import { readLog } from "../audit/integrity/log-head";
import { newSigningSecret } from "../audit/streams/messages";
import type { LogStream } from "../db/generated/client";
import { db, inTransaction, runtime } from "../db/runtime";
import { checkAddress, protectCredential, sendTest } from "./log-streams";

const MAX_STREAMS = 5;

const text = (max: number): z.ZodString =>
  z
    .string("must be text")
    .trim()
    .min(1, "is empty")
    .max(max, `is longer than ${max} characters`)
    .refine((value) => value.isWellFormed() && !value.includes("\0"), "cannot be stored");

const kind = z.enum(["webhook", "splunk"], "must be webhook or splunk");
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
  delivered_at: z.iso.datetime().nullable(),
  last_error: z.string().nullable(),
  signing_secret: z
    .string()
    .optional()
    .describe("Shown once, for a new webhook that was given none"),
});

export type CustomerStream = z.infer<typeof streamSchema>;

function show({ id, name, url, kind, format, deliveredAt, lastError }: LogStream): CustomerStream {
  return {
    id,
    name,
    url,
    kind,
    format,
    delivered_at: deliveredAt?.toISOString() ?? null,
    last_error: lastError,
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
  const generated = kind === "webhook" && !given ? newSigningSecret() : undefined;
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

export async function testStream(id: string): Promise<CustomerStream> {
  const row = await findStream(id);
  await sendTest(row);
  return show(row);
}
