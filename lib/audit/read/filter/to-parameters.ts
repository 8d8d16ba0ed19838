import type { Filter } from "./filter";

/** The inverse of parsing a filter. It is apart from the schema so that the browser need not load that. */
export function toParameters(filter: Filter): URLSearchParams {
  return new URLSearchParams(
    Object.entries(filter).flatMap(([key, values]) =>
      [values ?? []].flat().map((value) => [key, value]),
    ),
  );
}
