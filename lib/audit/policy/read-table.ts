// What the catalog says of a table. None of it waits for a lock on the table.

import type { Queryable } from "../shared/queryable";
import { qualifiedName } from "./table-policy";

export interface Column {
  /** A rename leaves it alone. */
  number: number;
  name: string;
  typeOid: number;
  /** As a migration would write it. */
  type: string;
  /** The catalog's name for a built-in type, `enum` for an enum, and null for any other. */
  baseType: string | null;
  /** Whether some value would be secret under this name. */
  hasSecretName: boolean;
  /** Whether any value of its type would be. */
  looksSecret: boolean;
}

export interface TablePart {
  oid: number;
  /** Quoted, with its schema. */
  table: string;
  /** `r` for a plain table, `p` for a partitioned one, `f` for a foreign one. */
  kind: string;
  /** Whether this role may give it triggers. */
  isOurs: boolean;
}

export interface TableFacts extends TablePart {
  schema: string;
  bareName: string;
  typeOid: number;
  isPartition: boolean;
  /** Whether row-level security applies to this role. */
  hidesRows: boolean;
  columns: Column[];
  /** The primary key; empty if there is none. */
  key: string[];
  /** At every level. */
  partitions: TablePart[];
  /** The tables that inherit from it, at every level. */
  children: TablePart[];
}

type Row = Omit<TableFacts, "table" | "partitions" | "children"> & {
  descendants: (Omit<TablePart, "table"> & { schema: string; bareName: string })[];
};

const COLUMNS = `
  select coalesce(json_agg(found order by number), '[]') from (
    select attnum as number, attname as name, atttypid::int8 as "typeOid", format_type(atttypid, atttypmod) as type,
      case when typtype = 'e' then 'enum' when typnamespace = 'pg_catalog'::regnamespace then typname end as "baseType",
      trailbook_audit.has_secret_name(attname) as "hasSecretName",
      trailbook_audit.is_secret(attname, case typcategory
        when 'B' then 'true' when 'N' then '1234' when 'D' then '"2000-01-01T00:00:00"' else '"text"'
      end::jsonb) as "looksSecret"
    from pg_attribute join pg_type on pg_type.oid = atttypid
    where attrelid = main.oid and attnum > 0 and not attisdropped
  ) found`;

const KEY = `
  select attname::text from pg_constraint, unnest(conkey) with ordinality parts (number, position)
  join pg_attribute on attrelid = main.oid and attnum = number
  where conrelid = main.oid and contype = 'p' order by position`;

const DESCENDANTS = `
  with recursive tree (oid) as (
    select inhrelid from pg_inherits where inhparent = main.oid
    union select inhrelid from pg_inherits join tree on inhparent = tree.oid
  )
  select coalesce(json_agg(found order by oid), '[]') from (
    select tree.oid::int8, nspname as schema, relname as "bareName", relkind as kind, pg_has_role(relowner, 'usage') as "isOurs"
    from tree join pg_class using (oid) join pg_namespace on pg_namespace.oid = relnamespace
    where relpersistence <> 't'
  ) found`;

export async function readTables(owner: Queryable, oids: (number | null)[]): Promise<TableFacts[]> {
  const { rows } = await owner.query<Row>(
    `select main.oid, nspname as schema, relname as "bareName", relkind::text as kind, reltype as "typeOid",
       relispartition as "isPartition", pg_has_role(relowner, 'usage') as "isOurs",
       row_security_active(main.oid) as "hidesRows",
       (${COLUMNS}) as columns, array(${KEY}) as key, (${DESCENDANTS}) as descendants
     from pg_class main join pg_namespace on pg_namespace.oid = relnamespace where main.oid = any($1)
     order by nspname <> 'public', nspname, relname`,
    [oids],
  );
  return rows.map(({ descendants, ...facts }) => {
    const below = descendants.map(({ schema, bareName, ...rest }) => ({
      ...rest,
      table: qualifiedName(schema, bareName),
    }));
    return {
      ...facts,
      table: qualifiedName(facts.schema, facts.bareName),
      partitions: facts.kind === "p" ? below : [],
      children: facts.kind === "p" ? [] : below,
    };
  });
}

/** Undefined if there is no such table. */
export async function readTable(
  owner: Queryable,
  oid: number | null,
): Promise<TableFacts | undefined> {
  return (await readTables(owner, [oid]))[0];
}

export async function oidOf(owner: Queryable, table: string): Promise<number | null> {
  const { rows } = await owner.query<{ oid: number | null }>("select to_regclass($1)::oid as oid", [
    table,
  ]);
  return rows[0]?.oid ?? null;
}

/** Why some writes to the table's rows could not be captured. */
export function findObstacles({ table, partitions, children }: TableFacts): string[] {
  return [...partitions, ...children].flatMap((part) => {
    if (part.kind === "f")
      return `${part.table}, a part of ${table}, is a foreign table. Writes on its own server would be missed.`;
    return part.isOurs
      ? []
      : `${part.table}, a part of ${table}, has another owner. Grant that role to the one in DATABASE_URL.`;
  });
}
