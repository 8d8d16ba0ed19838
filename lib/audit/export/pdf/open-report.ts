import { QueryError } from "../../shared/query-error";
import type { ExportJob } from "../export-job";
import type { Snapshot } from "../open-snapshot";
import { streamChunks } from "../stream-export";
import { itemOf, LIMITS, MAX_CHARACTERS, MAX_ENTRIES, sizeOf, type Item } from "./content";

async function withNames(job: ExportJob, organizationIds: string[]): Promise<ExportJob> {
  if (!job.nameTenants) return job;
  return {
    ...job,
    names: { ...job.names, organization_id: await job.nameTenants(organizationIds) },
  };
}

/** Reads the whole snapshot first, since a report that is too large is refused and never cut short. */
export async function openReport(
  snapshot: Snapshot,
  given: ExportJob,
): Promise<() => ReadableStream<Uint8Array>> {
  const job = await withNames(given, given.filter.organization_id ?? []);
  const items: Item[] = [];
  let size = 0;
  for (let batch = await snapshot.read(); batch.length > 0; batch = await snapshot.read()) {
    const named = await withNames(
      job,
      batch.map((entry) => entry.organization_id),
    );
    for (const entry of batch) {
      const item = itemOf(entry, named);
      size += sizeOf(item);
      if (items.push(item) > MAX_ENTRIES || size > MAX_CHARACTERS) {
        throw new QueryError(
          `A PDF report holds up to ${LIMITS}, and this filter selects more. ` +
            "Narrow it to a shorter period (from, to), an actor or a type, or export CSV or JSON Lines.",
          413,
        );
      }
    }
  }
  // PDFKit is slow to load, and most exports do without it.
  const { renderReport } = await import("./render-report");
  // The snapshot stays open to the end, so that the limit on exports also limits rendering.
  return () => streamChunks(snapshot, renderReport(items, job));
}
