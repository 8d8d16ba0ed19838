// The only place where an erasure searches a log. It decides nothing, and may find too much.

import type { Pool } from "pg";
import type { Change, Entry, EntryRow } from "../../entry";
import { toStoredEntry, type StoredEntry } from "../../integrity/erasable";
import { entriesDuring, entriesWithIds } from "../../read/results/ranges";
import { ENTRY_COLUMNS } from "../../shared/entry-fields";
import { inPoolTransaction } from "../../shared/in-transaction";
import type { Queryable } from "../../shared/queryable";
import { any, lowerCase, sql, type Sql } from "../../shared/sql";
import { lookUp, type Sought } from "./look-up";

const BATCH_SIZE = 1000;

function hasId(ids: string[]): Sql {
  return sql`user_id = any(${ids}) or impersonator_id = any(${ids}) or resource_id = any(${ids})
    or parents @> any(${ids.map((id) => JSON.stringify([{ resource_id: id }]))}::jsonb[])
    or exists (
      select from jsonb_path_query(
        changes, '$[*] ? (exists(@.old_label) || exists(@.new_label) || exists(@.old_ids) || exists(@.new_ids))'
      ) change
      where array[change ->> 'old_value', change ->> 'new_value'] && ${ids}::text[]
        or change -> 'old_ids' ?| ${ids}::text[] or change -> 'new_ids' ?| ${ids}::text[]
    )`;
}

function hasText(texts: string[]): Sql {
  const patterns = texts
    .flatMap((text) => [text, JSON.stringify(text).slice(1, -1)])
    .map((text) => `%${text.toLowerCase().replace(/[\\%_]/g, "\\$&")}%`);
  const whole = sql`concat_ws(' ', resource_name, user_name, user_email, impersonator_name, reason, details, changes, parents)`;
  return sql`${lowerCase(whole)} like any(${[...new Set(patterns)]})`;
}

/**
 * The ids of one log's entries that have any of what is sought, oldest first. A scan also finds a text
 * inside a longer word, or as a JSON key, where it is never erased.
 */
export async function findCandidates(
  trail: Pool,
  organizationId: string,
  { ids, texts, scan }: Sought & { scan?: boolean },
): Promise<string[]> {
  const conditions = [
    ...(ids.length > 0 ? [hasId(ids)] : []),
    ...(texts.length > 0 ? [hasText(texts)] : []),
  ];
  if (conditions.length === 0) return [];
  return inPoolTransaction(
    trail,
    async (client) => {
      // Compiling these conditions takes longer than trying them on a few entries.
      await client.query("select trailbook_audit.set_local('jit', 'off')");
      const everything = { organizationId, from: -Infinity, until: Infinity };
      const found: string[] = [];
      for await (const part of scan
        ? [everything]
        : lookUp(client, organizationId, { ids, texts })) {
        const source = Array.isArray(part)
          ? entriesWithIds(organizationId, part)
          : entriesDuring(part);
        const { rows } = await client.query<{ id: string }>(
          sql`select id from ${source} where ${any(conditions)} order by created_at, id`.toQuery(),
        );
        for (const { id } of rows) found.push(id);
      }
      return found;
    },
    "isolation level repeatable read",
  );
}

export async function* readEntries(
  trail: Queryable,
  organizationId: string,
  ids: string[],
): AsyncGenerator<StoredEntry> {
  for (let start = 0; start < ids.length; start += BATCH_SIZE) {
    const { rows } = await trail.query<EntryRow>(
      sql`select ${ENTRY_COLUMNS} from ${entriesWithIds(organizationId, ids.slice(start, start + BATCH_SIZE))}
        order by created_at, id`.toQuery(),
    );
    yield* rows.map(toStoredEntry);
  }
}

// A row that was edited by hand may hold anything in its lists.
const objectsWith = (list: unknown, key: string): unknown[] =>
  Array.isArray(list) ? list.filter((item) => typeof item?.[key] === "string") : [];

export const changesOf = (entry: StoredEntry): Change[] =>
  objectsWith(entry.changes, "field") as Change[];

export const parentsOf = (entry: StoredEntry): Entry["parents"] =>
  objectsWith(entry.parents, "resource_type") as Entry["parents"];
