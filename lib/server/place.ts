import type { IncomingHttpHeaders } from "node:http";
import type { RequestDetails } from "../../packages/prisma/src/context";
import type { Client } from "./client-address";

export type Place = Pick<RequestDetails, "country" | "region" | "city">;

export type PlaceLookup = (ip: string) => Place | undefined;

const PROXY_HEADERS = {
  cloudflare: { country: "cf-ipcountry", region: "cf-region", city: "cf-ipcity" },
  vercel: {
    country: "x-vercel-ip-country",
    region: "x-vercel-ip-country-region",
    city: "x-vercel-ip-city",
  },
  cloudfront: {
    country: "cloudfront-viewer-country",
    region: "cloudfront-viewer-country-region-name",
    city: "cloudfront-viewer-city",
  },
};

export interface PlaceSources {
  lookUpPlace?: PlaceLookup;
  /** Whose headers to read. Default: those of whichever proxy sent some. */
  placeHeaders?: keyof typeof PROXY_HEADERS | "none";
}

const MAX_NAME_LENGTH = 100;

// XX and ZZ stand for an unknown country; Cloudflare's T1, for Tor, fails the pattern too.
const COUNTRY_CODE = /^(?!XX|ZZ)[A-Z]{2}$/;

/** Cloudflare sends UTF-8 bytes, which Node reads as Latin-1. The others percent-encode them. */
function decodeName(header: string | string[] | undefined): string | undefined {
  const bytes = String(header ?? "").replace(/%([\da-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(parseInt(hex, 16)),
  );
  const name = Buffer.from(bytes, "latin1").toString().trim();
  return name && name.length <= MAX_NAME_LENGTH && !/[\p{Cc}\uFFFD]/u.test(name) ? name : undefined;
}

function placeInHeaders(headers: IncomingHttpHeaders, chosen: PlaceSources["placeHeaders"]): Place {
  const [names, rival] = Object.entries(PROXY_HEADERS)
    .filter(([proxy, { country }]) => (chosen ?? proxy) === proxy && headers[country])
    .map(([, names]) => names);
  // A proxy passes on the other proxies' headers, so one of two sets may be the client's own.
  if (!names || rival) return {};
  const country = String(headers[names.country]).toUpperCase();
  if (!COUNTRY_CODE.test(country)) return {};
  return {
    country,
    region: decodeName(headers[names.region]),
    city: decodeName(headers[names.city]),
  };
}

/** A place comes whole from one source: the file, or else a trusted proxy. */
export function findPlace(
  { ip, isProxied }: Client,
  headers: IncomingHttpHeaders,
  { lookUpPlace, placeHeaders }: PlaceSources,
): Place {
  const listed = ip ? lookUpPlace?.(ip) : undefined;
  return listed ?? (isProxied ? placeInHeaders(headers, placeHeaders) : {});
}
