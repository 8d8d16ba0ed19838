import type { Queryable } from "../shared/queryable";
import { findObstacles, readTable, type TableFacts } from "./read-table";

/** Why a table cannot be attached as asked, and what to do about it. */
export class AttachError extends Error {}

const RELATION = `select pg_class.oid from pg_class join pg_namespace on pg_namespace.oid = relnamespace`;

/** As it is spelled, since a shell takes quotes off; failing that, as SQL would read it. */
export async function findTable(owner: Queryable, given: string): Promise<TableFacts | undefined> {
  const spelled = await owner.query<{ oid: number }>(
    `${RELATION} where $1 in (nspname || '.' || relname, case when nspname = 'public' then relname::text end)`,
    [given],
  );
  if (spelled.rows.length === 1) return readTable(owner, spelled.rows[0]?.oid ?? null);
  const parts = [...given.matchAll(/"((?:""|[^"])+)"|([^."]+)/g)].map(
    ([, quoted, bare]) => quoted?.replaceAll('""', '"') ?? bare?.toLowerCase(),
  );
  if (parts.length > 2) return undefined;
  const [schema, name] = parts.length === 1 ? ["public", ...parts] : parts;
  const parsed = await owner.query<{ oid: number }>(
    `${RELATION} where nspname = $1 and relname = $2`,
    [schema, name],
  );
  return readTable(owner, parsed.rows[0]?.oid ?? null);
}

/** The facts of a table that can be attached. Throws the reason for any other. */
export async function describeTable(owner: Queryable, given: string): Promise<TableFacts> {
  const found = await findTable(owner, given);
  if (!found) throw new AttachError(`There is no table ${given}. Name it as schema.table.`);
  if (found.kind === "f")
    throw new AttachError(`${given} is a foreign table. Writes on its own server would be missed.`);
  if (!["r", "p"].includes(found.kind))
    throw new AttachError(`${given} is not a table. Attach the tables behind it.`);
  if (found.isPartition)
    throw new AttachError(`${given} is a partition. Attach the table that it belongs to.`);
  if (/^(trailbook(_audit)?|pg_.*|information_schema)$/.test(found.schema))
    throw new AttachError(`${given} is not one of your application's tables.`);
  if (!found.isOurs)
    throw new AttachError(
      `Only the owner of ${given} can give it triggers. Grant that role to the one in DATABASE_URL.`,
    );
  if (found.key.length === 0)
    throw new AttachError(
      `${given} has no primary key, so its rows cannot be told apart. Add one, and attach it again.`,
    );
  const [obstacle] = findObstacles(found);
  if (obstacle) throw new AttachError(obstacle);
  return found;
}
