import type { Pool } from "pg";
import { millisecondsOfId } from "../shared/time-of-id";
import { list, sql, verbatim, type Sql } from "../shared/sql";
import { ALERTS_MODULE, wasListening, type Rule } from "./rule";
import { MATCH_COLUMNS, type Match } from "./threshold";

/** Keeps each statement short, and within PostgreSQL's limit on parameters. */
const RULES_AT_ONCE = 25;

/** No rule matches any rule's firing, so alerts can set off neither themselves nor each other. */
export const IS_NO_FIRING = sql`not (module = ${ALERTS_MODULE} and action = 'fired')`;

/** Reads each entry once for many rules. A rule's condition includes its owner's scope. */
export async function findMatches(
  pool: Pool,
  conditions: Map<Rule, Sql>,
  entryIds: string[],
): Promise<Map<Rule, Match[]>> {
  const found = new Map<Rule, Match[]>();
  const waiting = entryIds.length > 0 ? [...conditions] : [];
  while (waiting.length > 0) {
    const chunk = waiting.splice(0, RULES_AT_ONCE);
    const tests = list(chunk.map(([, condition]) => condition));
    const { rows } = await pool.query<Match & { verdicts: (boolean | null)[] }>(
      sql`select * from (
            select ${verbatim(MATCH_COLUMNS.join())}, array[${tests}] as verdicts from trailbook_audit.entries
            where id = any(${`{${entryIds.join()}}`}::uuid[]) and ${IS_NO_FIRING}
          ) tested where true = any(verdicts)`.toQuery(),
    );
    chunk.forEach(([rule], index) => {
      const matches = rows.filter(
        ({ id, verdicts }) => verdicts[index] && wasListening(rule, millisecondsOfId(id)),
      );
      if (matches.length > 0) found.set(rule, matches);
    });
  }
  return found;
}
