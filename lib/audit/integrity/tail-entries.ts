import { z } from "zod";
import { entrySchema, type Entry, type EntryRow } from "../entry";
import { DEFAULT_LIMIT, listSchema } from "../read/results/list-entries";
import { QueryError } from "../shared/query-error";
import { select, type Reader } from "../read/filter/reader";
import { oneOrganization } from "../read/filter/scope";
import { conditionOf } from "../read/results/open-selection";
import { sql } from "../shared/sql";
import { showEntry } from "../read/filter/tenant-view";
import { readLog } from "./log-head";

/** A filter that matches little must not make one call walk the whole log. */
const MAX_SCANNED = 200_000;

export const tailSchema = listSchema.omit({ page: true });

export const tailPageSchema = z.object({
  audit_logs: z.array(entrySchema),
  next_cursor: z.string(),
  has_more: z.boolean(),
});

export type TailPage = z.infer<typeof tailPageSchema>;

/** The signed entries from position `start` on that match, their positions, and the position to go on from. */
export async function readSealed(
  reader: Reader,
  query: z.output<typeof tailSchema>,
  { start, size }: { start: number; size: number },
): Promise<{ entries: Entry[]; positions: number[]; next: number }> {
  const organizationId = oneOrganization(reader.scope, query.organization_id);
  const { limit = DEFAULT_LIMIT } = query;
  const end = Math.min(size, start + MAX_SCANNED);
  const rows = await select<EntryRow & { position: string }>(
    reader,
    sql`select position, entries.* from trailbook_audit.leaves, lateral (
          select * from trailbook_audit.entries where ${await conditionOf(reader, query)} and id = entry_id limit 1
        ) entries
        where leaves.organization_id = ${organizationId} and position >= ${start} and position < ${end}
        order by position limit ${limit}`,
  );
  return {
    entries: rows.map((row) => showEntry(reader.scope, row)),
    positions: rows.map((row) => Number(row.position)),
    next: rows.length === limit ? Number(rows.at(-1)?.position) + 1 : end,
  };
}

/** Entries in the order in which they were sealed, which no late commit can slip behind. */
export async function tailEntries(
  reader: Reader,
  query: z.output<typeof tailSchema>,
): Promise<TailPage> {
  const organizationId = oneOrganization(reader.scope, query.organization_id);
  const { epoch, checkpoint_size: size } = await readLog(reader.pool, organizationId);
  const log = `${organizationId} ${epoch}`;
  const [, cursorLog, position] =
    /^(.*) (\d{1,15})$/s.exec(Buffer.from(query.cursor ?? "", "base64url").toString()) ?? [];
  const start = Number(position ?? 0);
  if (query.cursor && (cursorLog !== log || start > size)) {
    throw new QueryError(
      '"cursor" is not from this log, or is from before a backup was restored. Start again without it.',
    );
  }
  const { entries, next } = await readSealed(reader, query, { start, size });
  return {
    audit_logs: entries,
    next_cursor: Buffer.from(`${log} ${next}`).toString("base64url"),
    has_more: next < size,
  };
}
