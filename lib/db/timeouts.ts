import { withConnection } from "./connect";

export const DEFAULT_STATEMENT_SECONDS = 30;
/** How long a download may stall. */
const IDLE_TRANSACTION_MS = 5 * 60_000;

export function applicationTimeouts(statementSeconds: number): Record<string, number> {
  return {
    statement_timeout: statementSeconds * 1000,
    idle_in_transaction_session_timeout: IDLE_TRANSACTION_MS,
  };
}

/**
 * Makes the timeouts the defaults of the application's role, which any role may do for itself.
 * Behind PgBouncer, a SET stays on whichever server connection happened to get it.
 */
export function keepTimeouts(appUrl: string, statementSeconds: number): Promise<void> {
  return withConnection(appUrl, async (app) => {
    const { rows } = await app.query<{ change: string }>(
      `select format('alter role session_user in database %I set %I = %s', current_database(), key, value) as change
       from jsonb_each_text($1)`,
      [applicationTimeouts(statementSeconds)],
    );
    await app.query(rows.map(({ change }) => change).join("; "));
  });
}
