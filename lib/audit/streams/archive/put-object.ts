// S3's PutObject, signed with Signature Version 4. It never replaces an object.

import { hash } from "node:crypto";
import { AwsV4Signer } from "aws4fetch";
import { decryptCredential } from "../credentials";
import { httpFailure, type Failure } from "../destinations/destination";
import { foldersIn, type BucketSettings } from "../destinations/s3";
import { post, type Reply } from "../post";
import type { SendSettings } from "../send";

const DAY_MS = 24 * 3_600_000;

/** As stored: `credential` is the secret access key, encrypted. */
export type Bucket = BucketSettings & { url: string; credential: string };

export interface S3Object {
  key: string;
  contentType: string;
  body: Buffer;
}

const WRONG_ADDRESS = "the bucket is in another region, so check the URL and the region";
const EXPLANATIONS = new Map(
  Object.entries({
    AccessDenied: "the key needs s3:PutObject here, and s3:PutObjectRetention for Object Lock",
    AuthorizationHeaderMalformed: "check the region",
    ConditionalRequestConflict: "another request was writing the same object",
    EntityTooLarge: "the file is larger than it takes",
    IllegalLocationConstraintException: WRONG_ADDRESS,
    InvalidAccessKeyId: "it does not know the access key ID",
    InvalidBucketName: "the bucket's name is not valid",
    NoSuchBucket: "there is no such bucket",
    NotImplemented: "it lacks conditional writes or Object Lock",
    PermanentRedirect: WRONG_ADDRESS,
    RequestTimeTooSkewed: "this server's clock is too far from its own",
    SignatureDoesNotMatch: "check the secret access key",
    SlowDown: "it wants fewer requests",
    TemporaryRedirect: WRONG_ADDRESS,
  }),
);

/** Only the error's code is quoted. The rest of S3's reply can repeat the request and its key. */
function failureIn(reply: Reply, { lockMode }: BucketSettings): Failure | undefined {
  const failure = httpFailure(reply);
  if (!failure && reply.headers.etag) return undefined;
  if (!failure)
    return { outcome: "failed", reason: "The receiver did not answer as S3 does. Check the URL." };
  const code = /<Error[\s>][^]*?<Code>([A-Za-z]{1,50})<\/Code>/.exec(reply.body)?.[1];
  if (!code) return failure;
  const mayLackLock = code === "InvalidRequest" && lockMode;
  const explanation = mayLackLock
    ? "check that the bucket has Object Lock on"
    : EXPLANATIONS.get(code);
  const reason = `The storage answered ${reply.status} ${code}${explanation ? `: ${explanation}` : ""}.`;
  return { ...failure, reason };
}

/** As the signature has it, so that no server can read a `+` or a bracket in another way. */
function encodeSegment(segment: string): string {
  return encodeURIComponent(segment).replace(
    /[!'()*]/g,
    (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}

function lockHeaders({ lockMode, lockDays }: BucketSettings): Record<string, string> {
  if (!lockMode || !lockDays) return {};
  const until = new Date(Date.now() + lockDays * DAY_MS);
  return {
    "x-amz-object-lock-mode": lockMode.toUpperCase(),
    "x-amz-object-lock-retain-until-date": `${until.toISOString().slice(0, 19)}Z`,
  };
}

/** "existed" means that the key had an object already, which is left as it is. */
export async function putObject(
  { secret, allowedRanges, stop }: SendSettings,
  bucket: Bucket,
  { key, contentType, body }: S3Object,
): Promise<"created" | "existed" | Failure> {
  const url = new URL(bucket.url);
  url.pathname = [...foldersIn(url), ...key.split("/")].map(encodeSegment).join("/");
  const signed = await new AwsV4Signer({
    method: "PUT",
    url: url.href,
    service: "s3",
    region: bucket.region ?? undefined,
    accessKeyId: bucket.accessKeyId ?? "",
    secretAccessKey: decryptCredential(secret, bucket.credential, bucket.url),
    headers: {
      "If-None-Match": "*",
      // Object Lock demands it, also when the lock is the bucket's default.
      "Content-MD5": hash("md5", body, "base64"),
      "x-amz-content-sha256": hash("sha256", body),
      ...lockHeaders(bucket),
    },
  }).sign();
  const headers = { ...Object.fromEntries(signed.headers), "Content-Type": contentType };
  const request = { url, method: "PUT", headers, body, readsReply: true } as const;
  const reply = await post(request, allowedRanges, stop);
  return reply.status === 412 ? "existed" : (failureIn(reply, bucket) ?? "created");
}
