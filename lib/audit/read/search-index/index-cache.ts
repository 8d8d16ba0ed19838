// What a process has read of segments. A revision never changes, so nothing in here is out of date.

import { LRUCache } from "lru-cache";
import type { Queryable } from "../../shared/queryable";
import type { Segment } from "./segment";

const CACHE_BYTES = 128 * 2 ** 20;
const CACHE_MS = 10 * 60_000;

export type IndexCache = LRUCache<string, { value: unknown; segment: Segment }>;

// Pages and routes are bundled apart, and would each have a cache of their own.
const shared = globalThis as { trailbookIndexCache?: IndexCache };
if (!shared.trailbookIndexCache) {
  const created: IndexCache = new LRUCache({ maxSize: CACHE_BYTES, ttl: CACHE_MS });
  setInterval(() => created.purgeStale(), CACHE_MS / 10).unref();
  shared.trailbookIndexCache = created;
}
export const indexCache = shared.trailbookIndexCache;

/** Drops what was read of segments that have since been amended or dropped, by whichever process. */
export async function forgetAmendedSegments(database: Queryable): Promise<void> {
  indexCache.purgeStale();
  const cached = [...indexCache.entries()];
  if (cached.length === 0) return;
  const organizationIds = new Set(cached.map(([, { segment }]) => segment.organizationId));
  const { rows } = await database.query<{ revision: string }>(
    "select coalesce(revision, id) as revision from trailbook_audit.segments where organization_id = any($1)",
    [[...organizationIds]],
  );
  const current = new Set(rows.map(({ revision }) => revision));
  for (const [key, { segment }] of cached)
    if (!current.has(segment.revision)) indexCache.delete(key);
}
