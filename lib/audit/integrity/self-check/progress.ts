import type { Queryable } from "../../shared/queryable";
import type { CheckState } from "../check/check-state";
import type { SavedFindings } from "../findings";
import type { Signer } from "../signer";

/** One check of a whole log that is under way. */
export interface Pass {
  state: CheckState;
  /** How many tries at the next slice have failed. */
  failures: number;
  /** Whether it has recorded a fault. */
  hasReported: boolean;
}

/** How far the checks of one log have got. Times are in milliseconds. */
export interface Progress {
  /** Counts the saves, so that an earlier one that is put back can be told. */
  version: number;
  savedAt?: number;
  /** Of the latest pass that started, and of the latest that finished. */
  startedAt?: number;
  finishedAt?: number;
  pass?: Pass;
  /** The findings that an entry has been recorded for. */
  reported?: SavedFindings;
  /** An entry that the search index hid in the last pass. */
  hidden?: string;
}

export const NO_PROGRESS: Progress = { version: 0 };

/** The saved progress of all logs, or of one. It is null where no holder of the key saved it. */
export async function readProgress(
  database: Queryable,
  signer: Signer,
  organizationId?: string,
): Promise<Map<string, Progress | null>> {
  const { rows } = await database.query<{ id: string; progress: string; tag: Buffer }>(
    `select organization_id as id, progress, tag from trailbook_audit.checks
     where $1::text is null or organization_id = $1`,
    [organizationId],
  );
  return new Map(
    rows.map(({ id, progress, tag }) => [
      id,
      tag?.equals(signer.tagProgress(id, progress)) ? (JSON.parse(progress) as Progress) : null,
    ]),
  );
}

export async function saveProgress(
  database: Queryable,
  signer: Signer,
  organizationId: string,
  progress: Progress,
): Promise<void> {
  const text = JSON.stringify(progress);
  await database.query(
    `insert into trailbook_audit.checks values ($1, $2, $3)
     on conflict (organization_id) do update set progress = excluded.progress, tag = excluded.tag`,
    [organizationId, text, signer.tagProgress(organizationId, text)],
  );
}
