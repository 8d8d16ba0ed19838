// Which store belongs to which application's database.

import type { Queryable } from "../../audit/shared/queryable";
import { isCaptureOnly } from "../../audit/shared/store-link";
import { OperatorError } from "../../operator-error";

export interface Standing {
  /** What it has of Trailbook. */
  holds: "nothing" | "capture" | "trail";
  /** Undefined until it has been migrated. */
  id?: string;
  /** In a store: whether it is in use, or a move is still filling it. */
  source?: "live" | "filling";
}

export const NEEDS_MOVE = `The application's database has a trail of its own. "trailbook store move" takes it to the store.`;
export const OTHER_STORE =
  "TRAILBOOK_STORE_URL is not the store of the database at DATABASE_URL. Check both.";
export const NEEDS_STORE = "This database's trail is in a store. Set TRAILBOOK_STORE_URL.";

export async function readStanding(owner: Queryable): Promise<Standing> {
  const has = async (table: string): Promise<boolean> =>
    (await owner.query("select where to_regclass($1) is not null", [`trailbook_audit.${table}`]))
      .rowCount === 1;
  if (!(await has("outbox"))) return { holds: (await has("entries")) ? "trail" : "nothing" };
  const { rows: ids } = await owner.query<{ id: string }>(
    "select id from trailbook_audit.installation",
  );
  if (await isCaptureOnly(owner)) return { holds: "capture", id: ids[0]?.id };
  const { rows } = await owner.query<Pick<Standing, "source">>(
    "select case when is_filling then 'filling' else 'live' end as source from trailbook_audit.source",
  );
  return { holds: "trail", id: ids[0]?.id, ...rows[0] };
}

/** Two URLs can name one database. */
export async function demandTwoDatabases(application: Queryable, store: Queryable): Promise<void> {
  const [first, second] = await Promise.all(
    [application, store].map(async (database) => {
      const { rows } = await database.query<{ name: string }>(
        "select concat(current_database(), extract(epoch from pg_postmaster_start_time())) as name",
      );
      return rows[0]?.name;
    }),
  );
  if (first === second)
    throw new OperatorError("TRAILBOOK_STORE_URL must be another database than the application's.");
}
