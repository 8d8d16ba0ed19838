import { Refusal } from "../../access/refusal";
import { MAX_BYTES, TOO_LARGE } from "./limits";

/** The request's body, read no further than the size limit. */
export async function readUpload({ headers, body }: Request): Promise<Buffer> {
  // Another site's form cannot send this type, even from a browser that has no Sec-Fetch-Site.
  if (!/^text\/csv\s*(;|$)/i.test(headers.get("content-type") ?? "")) {
    throw new Refusal("Send the file as the body, with `Content-Type: text/csv`.");
  }
  if (Number(headers.get("content-length")) > MAX_BYTES) throw new Refusal(TOO_LARGE, 413);
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
    size += chunk.length;
    if (size > MAX_BYTES) throw new Refusal(TOO_LARGE, 413);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
