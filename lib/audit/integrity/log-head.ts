import { EMPTY_ROOT } from "./merkle";
import type { Checkpoint } from "./signed-note";
import type { Signer } from "./signer";
import type { Queryable } from "../shared/queryable";

export interface LastCheck {
  started_at: string;
  /** Left out while it runs. */
  finished_at?: string;
  checked?: number;
  finding_count?: number;
  findings?: string[];
}

export interface LogRow {
  epoch: number;
  size: number;
  root: Buffer | null;
  tag: Buffer | null;
  checkpoint: string | null;
  checkpoint_size: number;
  signed_at: Date | null;
  problem: string | null;
  last_check: LastCheck | null;
}

const NO_LOG: LogRow = {
  epoch: 1,
  size: 0,
  root: null,
  tag: null,
  checkpoint: null,
  checkpoint_size: 0,
  signed_at: null,
  problem: null,
  last_check: null,
};

const LOG_COLUMNS = "epoch, size::float8, root, tag, checkpoint, checkpoint_size::float8, problem";

export async function readLog(database: Queryable, organizationId: string): Promise<LogRow> {
  const { rows } = await database.query<LogRow>(
    `select ${LOG_COLUMNS}, signed_at, last_check from trailbook_audit.logs where organization_id = $1`,
    [organizationId],
  );
  return rows[0] ?? NO_LOG;
}

/** What the sealer needs of a log. */
export type LogHead = Omit<LogRow, "signed_at" | "last_check">;

export async function readLogHeads(
  database: Queryable,
  organizationIds: string[],
): Promise<Map<string, LogHead>> {
  const { rows } = await database.query<LogHead & { id: string }>(
    `select organization_id as id, ${LOG_COLUMNS} from trailbook_audit.logs where organization_id = any($1)`,
    [organizationIds],
  );
  const found = new Map(rows.map((row) => [row.id, row]));
  return new Map(organizationIds.map((id) => [id, found.get(id) ?? NO_LOG]));
}

/** The tree that the database says it has, if a holder of this key made it. */
export function authenticHead(
  signer: Signer,
  organizationId: string,
  { epoch, size, root, tag }: LogHead,
): Checkpoint | undefined {
  const head = { origin: signer.origin(organizationId, epoch), size, root: root ?? EMPTY_ROOT };
  const isNew = epoch === 1 && size === 0 && root === null;
  return isNew || tag?.equals(signer.tag(head)) ? head : undefined;
}
