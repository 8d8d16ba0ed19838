import { z } from "zod";
import type { AuditEvent } from "../../../packages/prisma/src/middleware";
import { filterSchema } from "../read/filter/filter";
import type { Reader } from "../read/filter/reader";
import { EVERY_TENANT, organizationsToRead } from "../read/filter/scope";
import { findTenant } from "../read/tenants";
import type { ExportJob, Origin } from "./export-job";
import { FORMAT_NAMES, FORMATS, type Format } from "./formats";
import { openSnapshot } from "./open-snapshot";

export const exportSchema = filterSchema.extend({
  format: z.enum(FORMAT_NAMES, `must be one of ${FORMAT_NAMES.join(", ")}`).default("csv"),
  layout: z.enum(["entries", "changes"], "must be entries or changes").default("entries"),
  delimiter: z.enum([",", ";"], "must be a comma or a semicolon").default(","),
  fit: z.enum(["excel"], "must be excel").optional(),
});

export interface Export {
  fileName: string;
  contentType: string;
  stream: ReadableStream<Uint8Array>;
}

/** An operator's own log takes an export of every tenant, and of a mistyped id, which must not start a log. */
async function logToRecordIn({ scope, log }: ExportJob, asked: string): Promise<string> {
  if (!scope.hasEveryTenant) return asked;
  const isTenant = asked !== EVERY_TENANT && (!log || (await findTenant(log.database, asked)));
  return isTenant ? asked : (scope.organizationIds[0] ?? asked);
}

/** Starts an export. It is recorded after its snapshot is taken and before any of it is sent. */
export async function exportEntries(
  reader: Reader,
  { format: formatName, layout, delimiter, fit, ...filter }: z.output<typeof exportSchema>,
  record: (organizationId: string, event: AuditEvent) => PromiseLike<unknown>,
  origin: Origin = { author: "Unknown", names: {} },
): Promise<Export> {
  const format: Format = FORMATS[formatName];
  const job = {
    ...origin,
    layout,
    delimiter,
    fit,
    filter,
    scope: reader.scope,
    madeAt: new Date(),
  };
  const snapshot = await openSnapshot(reader, filter);
  try {
    const start = await format.prepare(snapshot, job);
    for (const asked of organizationsToRead(reader.scope, filter.organization_id)) {
      const organizationId = await logToRecordIn(job, asked);
      await record(organizationId, {
        action: "exported",
        module: "security.trail",
        resourceType: "audit_log",
        resourceId: organizationId,
        resourceName: "Audit log",
        // Record the export in each organization's trail without naming the other organizations.
        details: {
          format: formatName,
          filter: { ...filter, organization_id: [asked === EVERY_TENANT ? "all" : asked] },
        },
      });
    }
    const stamp = job.madeAt.toISOString().slice(0, 19).replaceAll(":", "");
    return {
      fileName: `audit-log-${stamp}Z.${format.extension}`,
      contentType: format.contentType,
      stream: start(),
    };
  } catch (error) {
    snapshot.close();
    throw error;
  }
}
