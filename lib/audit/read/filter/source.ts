// Tells an application's table from Trailbook's own type of the same name. source.sql has the rules.

import type { ClientBase } from "pg";
import type { Entry } from "../../entry";
import { EVERY_TENANT } from "./scope";

export const SOURCES = ["application", "trailbook"] as const;

export type Source = (typeof SOURCES)[number];

type Database = Pick<ClientBase, "query">;

export interface Sources {
  /** The modules of Trailbook's own entries. Any other entry is the application's. */
  ownModules: string[];
  /** What each shared type means, as it was spelled. */
  byType: ReadonlyMap<string, Source>;
}

export const NO_SOURCES: Sources = { ownModules: [], byType: new Map() };

export function sourceOf(module: string, { ownModules }: Pick<Sources, "ownModules">): Source {
  return ownModules.includes(module) ? "trailbook" : "application";
}

export async function findSources(
  database: Database,
  { organizationIds, types, ids }: { organizationIds: string[]; types: string[]; ids?: string[] },
): Promise<Sources> {
  const { rows } = await database.query<{
    modules: string[];
    implied: Record<string, Source> | null;
  }>(
    `select trailbook_audit.own_modules() as modules, (
       select json_object_agg(type, source)
       from unnest($2::text[]) type, trailbook_audit.implied_source($1, type, $3) source
       where source is not null
     ) as implied`,
    [organizationIds.includes(EVERY_TENANT) ? null : organizationIds, types, ids],
  );
  return {
    ownModules: rows[0]?.modules ?? [],
    byType: new Map(Object.entries(rows[0]?.implied ?? {})),
  };
}

/** Undefined unless the type is both an application's table and one of Trailbook's own. */
export async function findSharedType(
  database: Database,
  type: string,
): Promise<Pick<Sources, "ownModules"> | undefined> {
  const { rows } = await database.query<{ ownModules: string[] }>(
    `select trailbook_audit.own_modules() as "ownModules" where trailbook_audit.is_shared_type($1)`,
    [type],
  );
  return rows[0];
}

/** What a link to the entry's record must say besides its type and id, if anything. */
export async function sourceForLink(database: Database, entry: Entry): Promise<Source | undefined> {
  const shared = await findSharedType(database, entry.resource_type);
  return shared && sourceOf(entry.module, shared);
}
