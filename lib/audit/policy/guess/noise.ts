// Tables whose rows are a machine's and not a person's. In doubt a table is audited, so most kinds need
// both a name and the columns to go with it: a "session" may be a conference's, and a "job" a vacancy.

import { whyNotCapturable } from "../plan-tables";
import type { Catalog, CatalogTable } from "../read-catalog";
import type { References } from "./references";
import { hasColumn, nounOf } from "./table-names";

interface Kind {
  reason: string;
  noun: RegExp;
  /** One of its squeezed column names must match. */
  sign?: RegExp;
}

const KINDS: Kind[] = [
  {
    reason: "The record of migrations.",
    noun: /^((prisma|schema|knex|drizzle|typeorm|data) )?migration( lock)?$|^(flyway schema history|sequelize meta|databasechangelog(lock)?)$/,
  },
  {
    reason: "Sessions, which change on most requests.",
    noun: /(^| )session$/,
    sign: /token$|^(sid|sess|useragent|browser|ip|ipaddress)$|expire/,
  },
  {
    reason: "A queue of background work.",
    noun: /^(background|queue|queued|cron|scheduled|delayed|async|failed) (job|task)|(^| )(queue|outbox)( (item|message|event|job))?$/,
  },
  {
    reason: "A queue of background work.",
    noun: /(^| )(job|job run|task run)$/,
    sign: /^(max)?(attempt|retr)|^(payload|runat|lockedat|lockedby|queue|queuename|lasterror)$/,
  },
  {
    reason: "Page views and other analytics.",
    noun: /(^| )(page ?view|impression|heartbeat|session replay)$|^(analytic|telemetry|tracking) /,
  },
  {
    reason: "Page views and other analytics.",
    noun: /(^| )(event|visit|view|click|hit)$/,
    sign: /^(referr?er|utm|useragent|urlpath|sessionid|visitid|visitorid)/,
  },
  {
    reason: "A log that the application keeps itself.",
    noun: /(^| )(audit|activity|access|request|error|event|api|email|webhook|security|system|sync) log$|^(log|audit trail)$|^webhook (call|delivery|attempt)$/,
  },
  {
    reason: "Counters, locks or cached values.",
    noun: /(^| )(rate limit|cache|cache entry|stat|statistic|idempotency key|nonce)$|^(counter|lock)$/,
  },
];

/** The columns by which rows can be told apart, if there are any. */
export function usableKey(
  { key, uniques, required }: CatalogTable,
  secret: string[] = [],
): string[] | undefined {
  const candidates = [
    key,
    ...uniques.filter((unique) => unique.every((name) => required.includes(name))),
  ].filter(({ length }) => length > 0);
  return (
    candidates.find((columns) => !columns.some((name) => secret.includes(name))) ??
    candidates[0] ??
    uniques[0]
  );
}

function kindOf(table: CatalogTable): Kind | undefined {
  return KINDS.find(
    ({ noun, sign }) => noun.test(nounOf(table)) && (!sign || hasColumn(table, sign)),
  );
}

/** Why the table should be left out, if it should. */
export function guessExcuse(
  table: CatalogTable,
  catalog: Catalog,
  references: References,
): string | undefined {
  const obstacle = whyNotCapturable(table) ?? kindOf(table)?.reason;
  if (obstacle) return obstacle;
  if (!usableKey(table))
    return "It has no primary key or unique index, so its rows cannot be told apart.";
  // What people make has a name, or a time at which they last changed it.
  if (hasColumn(table, /^(name|title|status|updatedat)$/)) return undefined;
  for (const { columns, target } of references.get(table.name) ?? []) {
    const parent = catalog.get(target);
    if (parent && kindOf(parent) && columns.every((name) => table.required.includes(name)))
      return `Part of ${target}, which is left out.`;
  }
  return undefined;
}
