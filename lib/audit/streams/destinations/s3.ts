// What a stream to S3 is set up with. Its files are written in ../archive.

import { literalAddress } from "../destination-rule";
import type { Receiver } from "./destination";

/** A key may have 1,024 bytes, and the archive's own part of it needs up to 250. */
const MAX_PATH_BYTES = 700;

export interface BucketSettings {
  region: string | null;
  accessKeyId: string | null;
  lockMode: string | null;
  lockDays: number | null;
}

/** The bucket's name, unless that is in the host's, and the folders of the prefix. */
export function foldersIn({ pathname }: URL): string[] {
  return pathname.split("/").filter(Boolean).map(decodeURIComponent);
}

function isEndpoint(url: URL): boolean {
  const { hostname } = url;
  const isService = /^s3[.-]/.test(hostname) && !/\.s3[.-]/.test(hostname);
  return isService || !hostname.includes(".") || literalAddress(url) !== undefined;
}

export const s3: Receiver = {
  label: "S3-compatible storage",

  addressFault(url) {
    if (url.search || url.hash) return "Give the bucket's address with no ? or #.";
    let path: string;
    try {
      path = foldersIn(url).join("/");
    } catch {
      return "Write a % in the prefix as %25.";
    }
    if (Buffer.byteLength(path) > MAX_PATH_BYTES)
      return `The prefix may have at most ${MAX_PATH_BYTES} bytes.`;
    // Otherwise the tenant's id would be taken for the bucket's name.
    return !path && isEndpoint(url) ? `Add the bucket's name: ${url.origin}/bucket.` : undefined;
  },

  credentialFault: (key) =>
    /^[!-~]+$/.test(key) ? undefined : "Enter the secret access key, without spaces.",
};
