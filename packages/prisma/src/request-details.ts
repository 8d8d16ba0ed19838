import { randomUUID } from "node:crypto";
import { isIP, SocketAddress } from "node:net";
import type { RequestDetails } from "./context";

interface FetchHeaders {
  get(name: string): string | null;
}

/** Node's `IncomingMessage`. Express adds `ip`. */
interface NodeRequest {
  headers: Record<string, string | string[] | undefined>;
  socket?: { remoteAddress?: string } | null;
  ip?: string;
}

type Source = FetchHeaders | { headers: FetchHeaders } | NodeRequest;

const ids = new WeakMap<Source, string>();

function isFetchHeaders(value: object): value is FetchHeaders {
  return typeof Reflect.get(value, "get") === "function";
}

function headerOf(source: Source, name: string): string | undefined {
  // Express's request has a `get` too, and the headers of Next.js have a `headers` of their own.
  const headers = Symbol.iterator in source || !("headers" in source) ? source : source.headers;
  if (isFetchHeaders(headers)) return headers.get(name) ?? undefined;
  const value = (headers as NodeRequest["headers"])[name];
  return Array.isArray(value) ? value.join(",") : value;
}

/** An address as the `ip` filter expects it: in lower case, shortened, and with no port. */
function tidyAddress(text: string | undefined): string | undefined {
  const address = (text ?? "").trim().replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, "$1$2");
  const version = isIP(address);
  if (version !== 6) return version === 4 ? address : undefined;
  const short = new SocketAddress({ address: address.replace(/%.*/, ""), family: "ipv6" }).address;
  return short.replace(/^::ffff:(?=\d+\.)/, "");
}

/**
 * The address and browser of a Fetch `Request`, its `Headers`, or Node's `IncomingMessage`, with an id
 * that groups its entries. A client can write `X-Forwarded-For` itself, so that is read only if
 * `trustedProxies` says how many of your own proxies add to it.
 */
export function requestDetails(
  source: Source,
  { trustedProxies = 0 }: { trustedProxies?: number } = {},
): RequestDetails {
  if (!Number.isInteger(trustedProxies) || trustedProxies < 0) {
    throw new Error(`trustedProxies is a number of proxies, and ${trustedProxies} is not.`);
  }
  const { ip, socket } = source as Partial<NodeRequest>;
  const address =
    trustedProxies > 0
      ? headerOf(source, "x-forwarded-for")?.split(",").at(-trustedProxies)
      : (ip ?? socket?.remoteAddress);
  if (!ids.has(source)) ids.set(source, randomUUID());
  return {
    id: ids.get(source),
    ip: tidyAddress(address),
    userAgent: headerOf(source, "user-agent"),
  };
}
