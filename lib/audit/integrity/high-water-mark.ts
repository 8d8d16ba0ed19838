import type { Pool } from "pg";
import { inPoolTransaction } from "../shared/in-transaction";
import type { Vault } from "./vault";

/** The mark moves in steps of at least this. */
const STEP = "interval '10 seconds'";

/** The next mark, and a transaction id above those of all writers up to that time. */
interface Candidate {
  at: Date;
  transaction: string;
  /** The mark that it is to replace. */
  replaces?: Date;
}

/** Raises the vault's time up to which every entry has been sealed. */
export class HighWaterMark {
  private candidate?: Candidate;
  private hasLogs = false;

  constructor(
    private readonly pool: Pool,
    private readonly vault: Vault,
  ) {}

  /** Takes the next mark if one is due. Call it before asking which transactions are open. */
  async propose(mark: Date | undefined): Promise<void> {
    if (this.candidate) return;
    // Until there is a log, a history may still be seeded or imported.
    this.hasLogs ||= mark !== undefined || (await this.vault.organizationIds()).length > 0;
    if (!this.hasLogs) return;
    // A snapshot's xmax would not do: it follows the last transaction that ended, not the last that began.
    // No row, and so no transaction id, unless the mark can move a step or the clock was set back.
    const { rows } = await this.pool.query<Candidate>(
      `select at, pg_current_xact_id()::text as transaction
       from (select least(now(), trailbook_audit.delivered_until()) as at) candidate
       where isfinite(at) and ($1::timestamptz is null or at >= $1 + ${STEP} or $1 >= now() + ${STEP})`,
      [mark],
    );
    this.candidate = rows[0] && { ...rows[0], replaces: mark };
  }

  /**
   * Call this once all is sealed that waited when `oldestOpen` was read. When every transaction that
   * was open at the candidate's time has ended, no genuine entry from before that time can still arrive.
   */
  async raise(oldestOpen: string): Promise<void> {
    const { candidate } = this;
    if (!candidate || BigInt(oldestOpen) < BigInt(candidate.transaction)) return;
    await inPoolTransaction(this.pool, async (client) => {
      const { rowCount: isFree } = await client.query(
        "select where pg_try_advisory_xact_lock(hashtext('trailbook.high-water mark'))",
      );
      // Another instance may have moved the mark meanwhile, and further.
      if (isFree && (await this.vault.highWaterMark())?.getTime() === candidate.replaces?.getTime())
        await this.vault.saveHighWaterMark(candidate.at);
    });
    this.candidate = undefined;
  }
}
