import { Refusal } from "../../access/refusal";
import type { Filter } from "../read/filter/filter";
import { parseSearch } from "../read/search-syntax/parse-search";
import { decryptCredential, encryptCredential } from "./credentials";
import { destinationFault, literalAddress } from "./destination-rule";
import { credentialFault, toMessage, type Payload } from "./messages";
import { post } from "./post";
import type { Transaction } from "../../db/client";
import type { LogStream } from "../../db/generated/client";
import { runtime } from "../../db/runtime";

export async function parseStreamFilter(client: Transaction, line: string | null): Promise<Filter> {
  const workspaces = line
    ? await client.workspace.findMany({ select: { id: true, name: true } })
    : [];
  const { filter, mistake } = parseSearch(line ?? "", { workspace_id: workspaces });
  if (mistake) throw Refusal.ofField("filter", mistake.message);
  // What matched would depend on when it was sent, so an outage would leave a gap.
  if (filter.last)
    throw Refusal.ofField("filter", "A stream cannot use a span such as 7d. Give dates.");
  if (filter.organization_id)
    throw Refusal.ofField("filter", "A stream is of its own organization. Leave out org:.");
  return filter;
}

/** Only what can be told without asking DNS. A name is checked on every delivery, as it can change. */
export function checkAddress(address: string): void {
  const url = new URL(address);
  const { streamRanges } = runtime().options;
  const literal = literalAddress(url);
  const plainText =
    url.protocol === "http:" && streamRanges.length === 0
      ? "The address must start with https://."
      : undefined;
  const fault = literal ? destinationFault(url, [literal], streamRanges) : plainText;
  if (fault) throw Refusal.ofField("url", fault);
}

export function protectCredential(
  { kind, url }: { kind: string; url: string },
  credential: string,
): string {
  const fault = credentialFault(kind, credential);
  if (fault) throw Refusal.ofField("credential", fault);
  return encryptCredential(runtime().secret, credential, url);
}

export async function send(stream: LogStream, payload: Payload, stop?: AbortSignal): Promise<void> {
  const { secret, options } = runtime();
  const credential = decryptCredential(secret, stream.credential, stream.url);
  await post(toMessage({ ...stream, credential }, payload), options.streamRanges, stop);
}
