import type { Entry } from "../entry";
import { logStatus } from "../integrity/log-status";
import { openBundle } from "../integrity/open-bundle";
import { oneOrganization } from "../read/filter/scope";
import { toParameters } from "../read/filter/to-parameters";
import { QueryError } from "../shared/query-error";
import { ReusableBuffer } from "./reusable-buffer";
import { csvFormat } from "./csv";
import type { ExportJob } from "./export-job";
import { toOcsf } from "./ocsf";
import type { Snapshot } from "./open-snapshot";
import { openReport } from "./pdf/open-report";
import { streamChunks, streamExport, type ExportFormat } from "./stream-export";

export interface Format {
  contentType: string;
  extension: string;
  /**
   * Runs before the export is recorded, and may refuse it by throwing. What it returns starts the
   * download, whose stream must close the snapshot.
   */
  prepare(snapshot: Snapshot, job: ExportJob): Promise<() => ReadableStream<Uint8Array>>;
}

const JSON_LINES = "application/x-ndjson; charset=utf-8";

function linesFormat(render: (entry: Entry) => object): ExportFormat {
  const lines = new ReusableBuffer();
  return {
    head: "",
    body(entries) {
      // Encode each line separately. If they were joined first, one non-Latin character would slow
      // the encoding of all.
      for (const entry of entries) lines.write(`${JSON.stringify(render(entry))}\n`);
      return lines.take();
    },
  };
}

function jsonLines(extension: string, render: (entry: Entry) => object): Format {
  return {
    contentType: JSON_LINES,
    extension,
    prepare: async (snapshot) => () => streamExport(snapshot, linesFormat(render)),
  };
}

export const FORMATS = {
  csv: {
    contentType: "text/csv; charset=utf-8",
    extension: "csv",
    prepare: async (snapshot, job) => () => streamExport(snapshot, csvFormat(job)),
  },
  jsonl: jsonLines("jsonl", (entry) => entry),
  ocsf: jsonLines("ocsf.jsonl", toOcsf),
  pdf: { contentType: "application/pdf", extension: "pdf", prepare: openReport },
  bundle: {
    contentType: JSON_LINES,
    extension: "bundle.jsonl",
    async prepare(snapshot, { log, scope, filter }) {
      if (!log) throw new Error("A bundle needs the log.");
      const organizationId = oneOrganization(scope, filter.organization_id);
      const { size, unsealed } = await logStatus(log.database, organizationId);
      if (scope.hasEveryTenant && size + unsealed === 0)
        throw new QueryError(`The tenant "${organizationId}" has no log yet.`, 404);
      const chunks = await openBundle(log, {
        organizationId,
        filter: toParameters(filter).toString(),
        read: snapshot.read,
      });
      return () => streamChunks(snapshot, chunks);
    },
  },
} satisfies Record<string, Format>;

export const FORMAT_NAMES = Object.keys(FORMATS) as (keyof typeof FORMATS)[];
