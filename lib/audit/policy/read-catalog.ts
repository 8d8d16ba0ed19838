// An application's tables, with the keys that tie them together.

import type { ClientBase } from "pg";
import { readTables, type TableFacts } from "./read-table";

export interface ForeignKey {
  columns: string[];
  /** By its name in the catalog. */
  target: string;
  matches: string[];
  cascades: boolean;
}

export interface CatalogTable extends TableFacts {
  /** As trailbook.json has it: with its schema, unless that is `public`. */
  name: string;
  /** The columns that are never null. */
  required: string[];
  /** The columns of each unique index, the primary key's too. */
  uniques: string[][];
  foreignKeys: ForeignKey[];
}

export type Catalog = Map<string, CatalogTable>;

/** Trailbook's own, and those that hosting platforms and extensions keep for themselves. */
const OTHERS_SCHEMAS =
  "^(pg_.*|information_schema|trailbook(_audit|_capture|_api)?|_?timescaledb_.*|citus.*|columnar.*|cron|partman|pgsodium.*|supabase_.*|_?realtime|graphql.*|hdb_catalog|neon.*)$";

export const CANDIDATE_TABLES = `
  select main.oid from pg_class main join pg_namespace on pg_namespace.oid = relnamespace
  where relkind in ('r', 'p', 'f') and nspname !~ '${OTHERS_SCHEMAS}'
    and not exists (select from pg_inherits where inhrelid = main.oid)
    and not exists (select from pg_depend where classid = 'pg_class'::regclass and objid = main.oid and deptype = 'e')`;

// A schema in which this role owns nothing is somebody else's.
const APPLICATION_TABLES = `${CANDIDATE_TABLES}
    and (nspname = 'public' or relnamespace in (select relnamespace from pg_class where pg_has_role(relowner, 'usage')))`;

const namesOf = (table: string, numbers: string): string => `array(
  select attname::text from unnest(${numbers}) with ordinality parts (number, position)
  join pg_attribute on attrelid = ${table} and attnum = number order by position)`;

interface Ties extends Pick<CatalogTable, "oid" | "required" | "uniques"> {
  foreignKeys: (Omit<ForeignKey, "target"> & { target: number })[];
}

const TIES = `
  select oid,
    array(select attname::text from pg_attribute where attrelid = main.oid and attnum > 0 and attnotnull) as required,
    (select coalesce(json_agg(${namesOf("indrelid", "(indkey::int2[])[0:indnkeyatts - 1]")} order by indnkeyatts, indkey::text), '[]')
     from pg_index where indrelid = main.oid and indisunique and indisvalid and indpred is null and indexprs is null) as uniques,
    (select coalesce(json_agg(json_build_object(
       'columns', ${namesOf("conrelid", "conkey")}, 'target', confrelid::int8,
       'matches', ${namesOf("confrelid", "confkey")}, 'cascades', confdeltype = 'c'
     ) order by conkey, conname), '[]') from pg_constraint where conrelid = main.oid and contype = 'f') as "foreignKeys"
  from unnest($1::oid[]) main (oid)`;

/** With a schema, the tables of that one alone. A partition or an inheriting table goes with its parent. */
export async function readCatalog(owner: ClientBase, schema?: string): Promise<Catalog> {
  const { rows: listed } = await owner.query<{ oid: number }>(
    schema
      ? "select oid from pg_class where relkind in ('r', 'p') and relnamespace = $1::regnamespace"
      : APPLICATION_TABLES,
    schema ? [schema] : [],
  );
  const oids = listed.map(({ oid }) => oid);
  const tables = await readTables(owner, oids);
  const ties = new Map((await owner.query<Ties>(TIES, [oids])).rows.map((row) => [row.oid, row]));
  const names = new Map(
    tables.map((table) => [
      table.oid,
      table.schema === (schema ?? "public") ? table.bareName : `${table.schema}.${table.bareName}`,
    ]),
  );
  return new Map(
    tables.map((table) => {
      const { required = [], uniques = [], foreignKeys = [] } = ties.get(table.oid) ?? {};
      const name = names.get(table.oid) ?? "";
      const known = foreignKeys.flatMap((key) =>
        names.has(key.target) ? { ...key, target: names.get(key.target) ?? "" } : [],
      );
      return [name, { ...table, name, required, uniques, foreignKeys: known }];
    }),
  );
}

/** Changes whenever a table, column, key, trigger or function of any kind that capture depends on does. */
export async function readCatalogVersion(owner: ClientBase): Promise<string> {
  const lasting = "select oid from pg_class where oid >= 16384 and relpersistence <> 't'";
  const parts = [
    `pg_class where oid in (${lasting})`,
    `pg_attribute where attrelid in (${lasting})`,
    `pg_trigger where tgrelid in (${lasting})`,
    `pg_constraint where conrelid in (${lasting})`,
    "pg_inherits",
    "pg_proc where pronamespace in (select oid from pg_namespace where nspname like 'trailbook%')",
  ];
  const sums = parts.map(
    (rows) => `(select count(*) || ' ' || coalesce(sum(xmin::text::int8), 0) from ${rows})`,
  );
  const { rows } = await owner.query<{ version: string }>(
    `select concat_ws(' ', ${sums.join(", ")}) as version`,
  );
  return rows[0]?.version ?? "";
}
