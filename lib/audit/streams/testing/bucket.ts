// A bucket written from S3's documentation. It shares no code with the signer that it checks.

import { createHash, createHmac } from "node:crypto";
import { mkdir, writeFile } from "node:fs/promises";
import path from "node:path";
import { gunzipSync } from "node:zlib";

export const KEYS = { accessKeyId: "AKIAEXAMPLE", credential: "hush/secret+key" };

const AUTHORIZATION =
  /^AWS4-HMAC-SHA256 Credential=([^/]+)\/(\d{8})\/([^/]+)\/s3\/aws4_request, ?SignedHeaders=([^,]+), ?Signature=(\w+)$/;

const digest = (name, data, encoding = "hex") => createHash(name).update(data).digest(encoding);
const hmac = (key, text) => createHmac("sha256", key).update(text).digest();

const uriEncode = (text) =>
  [...Buffer.from(text)]
    .map((byte) => [String.fromCharCode(byte), byte.toString(16).toUpperCase().padStart(2, "0")])
    .map(([character, hex]) => (/[\w.~/-]/.test(character) ? character : `%${hex}`))
    .join("");

/** Like S3's, it repeats what it was sent. */
const refusal = (status, code, message = `Refused for ${KEYS.accessKeyId}`) => ({
  status,
  body: `<?xml version="1.0"?>\n<Error><Code>${code}</Code><Message>${message}</Message></Error>`,
});

function signatureFault({ method, headers }, resource, ownRegion) {
  const [, keyId, day, region, signedHeaders, signature] =
    AUTHORIZATION.exec(headers.authorization) ?? [];
  if (keyId !== KEYS.accessKeyId) return refusal(403, "InvalidAccessKeyId");
  if (region !== ownRegion) return refusal(400, "AuthorizationHeaderMalformed");
  const names = signedHeaders.split(";");
  const mustBeSigned = Object.keys(headers).filter((name) => /^(host$|x-amz-)/.test(name));
  if (mustBeSigned.some((name) => !names.includes(name))) return refusal(403, "AccessDenied");
  const canonical = [
    ...[method, uriEncode(resource), ""],
    ...names.map((name) => `${name}:${headers[name]}`),
    ...["", signedHeaders, headers["x-amz-content-sha256"]],
  ];
  const scope = [day, region, "s3", "aws4_request"];
  const text = [
    ...["AWS4-HMAC-SHA256", headers["x-amz-date"], scope.join("/")],
    digest("sha256", canonical.join("\n")),
  ];
  const expected = hmac(scope.reduce(hmac, `AWS4${KEYS.credential}`), text.join("\n"));
  return expected.toString("hex") === signature ? undefined : refusal(403, "SignatureDoesNotMatch");
}

/** Makes a receiver the versioned bucket `audit`. `versions` has every write that it took. */
export function serveBucket(receiver) {
  const bucket = {
    region: "us-east-1",
    hasLock: true,
    isConditional: true,
    versions: [],
    keys: () => bucket.versions.map(({ key }) => key),

    /** The lines of each file of entries. */
    files: () =>
      bucket.versions
        .filter(({ key }) => key.endsWith(".gz"))
        .map(({ bytes }) => gunzipSync(bytes).toString().trim().split("\n").map(JSON.parse)),
    names: () =>
      bucket.files().map((lines) => lines.slice(1, -1).map(({ entry }) => entry.resource_name)),

    async saveTo(folder) {
      for (const { key, bytes } of bucket.versions) {
        await mkdir(path.dirname(path.join(folder, key)), { recursive: true });
        await writeFile(path.join(folder, key), bytes);
      }
      return folder;
    },

    answer(request) {
      const { method, headers, bytes } = request;
      const resource = decodeURIComponent(request.path.replaceAll("+", " "));
      const fault = signatureFault(request, resource, bucket.region);
      if (fault) return fault;
      const [, key] = /^\/audit\/(.+)$/s.exec(resource) ?? [];
      if (!key) return refusal(404, "NoSuchBucket");
      if (method !== "PUT") return refusal(405, "MethodNotAllowed");
      if (Buffer.byteLength(key) > 1024) return refusal(400, "KeyTooLongError");
      if (headers["x-amz-content-sha256"] !== digest("sha256", bytes))
        return refusal(400, "XAmzContentSHA256Mismatch");
      const mode = headers["x-amz-object-lock-mode"];
      const until = Date.parse(headers["x-amz-object-lock-retain-until-date"]);
      if (mode && !bucket.hasLock)
        return refusal(400, "InvalidRequest", "Bucket is missing Object Lock Configuration");
      if (mode && !(["GOVERNANCE", "COMPLIANCE"].includes(mode) && until > Date.now()))
        return refusal(400, "InvalidArgument");
      if (mode && headers["content-md5"] !== digest("md5", bytes, "base64"))
        return refusal(400, "BadDigest");
      if (bucket.isConditional && headers["if-none-match"] === "*" && bucket.keys().includes(key))
        return refusal(412, "PreconditionFailed");
      bucket.versions.push({
        key,
        bytes,
        mode,
        days: Math.round((until - Date.now()) / 86_400_000),
      });
      return { status: 200, headers: { ETag: `"${digest("md5", bytes)}"` } };
    },
  };
  receiver.answer = bucket.answer;
  return bucket;
}
