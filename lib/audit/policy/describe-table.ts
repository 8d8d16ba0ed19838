import type { ClientBase } from "pg";
import { qualifiedName } from "./table-policy";

/** Why a table cannot be attached as asked, and what to do about it. */
export class AttachError extends Error {}

export interface Relation {
  /** Quoted, with its schema. */
  table: string;
  bareName: string;
  shape: string;
  /** Each column's number, which a rename leaves alone. */
  numbers: Record<string, number>;
}

export interface TableFacts extends Relation {
  columns: { name: string; type: string; looksSecret: boolean }[];
  key: string[];
  partitions: Relation[];
}

interface RelationRow extends Omit<Relation, "table"> {
  schema: string;
  kind: string;
  isPartition: boolean;
  isOurs: boolean;
}

const RELATION = `select nspname as schema, relname as "bareName", relkind::text as kind, relispartition as "isPartition",
    pg_has_role(relowner, 'usage') as "isOurs", trailbook_audit.shape_of(pg_class.oid) as shape,
    (select json_object_agg(attname, attnum) from pg_attribute where attrelid = pg_class.oid and attnum > 0 and not attisdropped) as numbers
  from pg_class join pg_namespace on pg_namespace.oid = relnamespace`;

function toRelation({ schema, bareName, shape, numbers }: RelationRow): Relation {
  return { table: qualifiedName(schema, bareName), bareName, shape, numbers };
}

/** As it is spelled, since a shell takes quotes off; failing that, as SQL would read it. */
async function findRelation(owner: ClientBase, given: string): Promise<RelationRow | undefined> {
  const spelled = await owner.query<RelationRow>(
    `${RELATION} where $1 in (nspname || '.' || relname, case when nspname = 'public' then relname::text end)`,
    [given],
  );
  if (spelled.rows.length === 1) return spelled.rows[0];
  const parts = [...given.matchAll(/"((?:""|[^"])+)"|([^."]+)/g)].map(
    ([, quoted, bare]) => quoted?.replaceAll('""', '"') ?? bare?.toLowerCase(),
  );
  const [schema, name] = parts.length === 1 ? ["public", ...parts] : parts;
  const parsed = await owner.query<RelationRow>(`${RELATION} where nspname = $1 and relname = $2`, [
    schema,
    name,
  ]);
  return parts.length <= 2 ? parsed.rows[0] : undefined;
}

export async function resolveTable(owner: ClientBase, given: string): Promise<string | undefined> {
  const found = await findRelation(owner, given);
  return found && toRelation(found).table;
}

export async function describeTable(owner: ClientBase, given: string): Promise<TableFacts> {
  const found = await findRelation(owner, given);
  if (!found) throw new AttachError(`There is no table ${given}. Name it as schema.table.`);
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

  const relation = toRelation(found);
  const { rows: columns } = await owner.query<
    TableFacts["columns"][number] & { keyPosition: number | null }
  >(
    `select attname as name, format_type(atttypid, null) as type, trailbook_audit.looks_secret(attname) as "looksSecret",
       (select array_position(conkey, attnum) from pg_constraint where conrelid = attrelid and contype = 'p') as "keyPosition"
     from pg_attribute where attrelid = $1::regclass and attnum > 0 and not attisdropped order by attnum`,
    [relation.table],
  );
  const key = columns
    .filter(({ keyPosition }) => keyPosition)
    .sort((a, b) => Number(a.keyPosition) - Number(b.keyPosition))
    .map(({ name }) => name);
  if (key.length === 0)
    throw new AttachError(
      `${given} has no primary key, so its rows cannot be told apart. Add one, and attach it again.`,
    );

  const partitions = await owner.query<RelationRow>(
    `${RELATION} where relkind in ('r', 'p') and pg_class.oid in (select relid from pg_partition_tree($1::regclass) where level > 0) order by 1, 2`,
    [relation.table],
  );
  return { ...relation, columns, key, partitions: partitions.rows.map(toRelation) };
}
