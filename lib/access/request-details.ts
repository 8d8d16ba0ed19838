import type { RequestDetails } from "../../packages/prisma/src/context";

// lib/server sets these on every request, replacing whatever the client sent under their names.
export const REQUEST_HEADER = "x-trailbook-request";
export const PATH_HEADER = "x-trailbook-path";

export function encodeRequestDetails(details: RequestDetails): string {
  return encodeURIComponent(JSON.stringify(details));
}

export function requestDetails(headers: Headers): RequestDetails {
  return JSON.parse(decodeURIComponent(headers.get(REQUEST_HEADER) ?? "{}")) as RequestDetails;
}
