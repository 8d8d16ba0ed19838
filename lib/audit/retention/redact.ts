import { escapeIdentifier, type Pool } from "pg";
import { fieldPath } from "../describe/changes";
import { ERASED, type Change, type Json } from "../entry";
import { valueIn, type ValueLocation } from "../integrity/erasable";
import { SEALED_COLUMNS, withLeaves } from "../integrity/sealed-rows";
import type { Vault } from "../integrity/vault";
import { actorsOrganization } from "../shared/as-actor";
import { inPoolTransaction } from "../shared/in-transaction";
import { sql, verbatim, type Sql } from "../shared/sql";
import { applicationOf } from "../shared/store-link";
import { beginErasure, blankValues, type Erasure, type Found } from "./blank-values";
import type { TrailColumn } from "./find-column";
import { heldCondition } from "./kept";

export interface Redaction extends Erasure {
  /** Entries with the column's values that are not sealed yet, and so were left. */
  unsealed: number;
  /** Entries in which the column refers to a record. The leaf holds such an id itself, so it stays. */
  withIds: number;
}

interface RedactOptions {
  column: TrailColumn;
  dryRun: boolean;
  onProgress?(scanned: number): void;
}

/** What the database found in an entry. */
interface Facts {
  /** The fields of its changes that are the column, or lie inside it. */
  fields: string[];
  /** The ids and names of the records that it calls by a value of the column. */
  names: [id: string, name: string][];
}

const escapeField = (name: string): string => name.replace(/[\\.]/g, "\\$&");

type LiveNames = { ids: string[]; names: string[] };

/** A row may never have changed in this column, and then only the table can tell that it gave the name. */
async function readLiveNames(
  owner: Pool,
  { live, names, keys }: TrailColumn,
  organizationId: string,
): Promise<LiveNames> {
  if (!live || keys.length > 0) return { ids: [], names: [] };
  const cell = (name = ""): Sql => verbatim(`live.${escapeIdentifier(name)}`);
  const key = live.key
    .map((name) => sql`jsonb_build_object(${name}::text, ${cell(name)})`)
    .reduce((all, next) => sql`${all} || ${next}`);
  const value = sql`${cell(names[0]?.name)}::text`;
  // A row that finds its tenant through another table is told apart by its id alone.
  const hasPath = !live.tenant || live.relations?.some((relation) => relation.is_path);
  const tenant = hasPath ? sql`${live.organization ?? organizationId}` : cell(live.tenant);
  const { rows } = await (live.attached ? applicationOf(owner) : owner).query<{
    id: string;
    name: string;
  }>(
    sql`select distinct trailbook_audit.record_id(${JSON.stringify({ key: live.key, key_salt: live.key_salt })}, ${key}) as id,
          left(shown.name, 500) collate "default" as name
        from ${verbatim(live.table)} live, unnest(array[${value}, trailbook_audit.without_secrets(${value})]) shown (name)
        where ${tenant}::text = ${organizationId} and shown.name is not null`.toQuery(),
  );
  return { ids: rows.map(({ id }) => id), names: rows.map(({ name }) => name) };
}

/** The entries that hold a value of the column, as a change or as the name of the record that had it. */
function candidates(
  column: TrailColumn,
  organizationId: string,
  live: LiveNames,
  isHeld: Sql,
): Sql {
  const { module, types, names, keys } = column;
  const spans = JSON.stringify(names.map((each) => ({ ...each, name: escapeField(each.name) })));
  return sql`
    with recursive changed as materialized (
      select id, resource_id, change ->> 'field' as field, change
      from trailbook_audit.entries, jsonb_path_query(changes, '$[*]') change,
        jsonb_to_recordset(${spans}) span (name text, since timestamptz, until timestamptz)
      where organization_id = ${organizationId} and module = ${module} and resource_type = any(${types})
        and starts_with(change ->> 'field' || '.', span.name || '.')
        and created_at between coalesce(since, '-infinity') and coalesce(until, 'infinity')
    ), rekeyed as materialized (
      -- An entry that changes a record's key has the record under its old id as a parent.
      select resource_id as new_id, parent ->> 'resource_id' as old_id, resource_name as name
      from trailbook_audit.entries, jsonb_path_query(parents, '$[*]') parent
      where organization_id = ${organizationId} and resource_type = any(${types})
        and parent ->> 'resource_type' = resource_type and parent ->> 'resource_name' = resource_name
    ), known (record_id, name) as (
      select resource_id collate "C", left(change ->> side, 500) from changed, unnest('{old_value,new_value}'::text[]) side
      union select * from unnest(${live.ids}::text[], ${live.names}::text[])
      union select old_id, known.name from known join rekeyed on new_id = record_id and rekeyed.name = known.name
    ), mentioned (id, record_id, name) as (
      select id, mention.* from trailbook_audit.entries, lateral (
        select resource_id, resource_name where resource_type = any(${types})
        union all select parent ->> 'resource_id', parent ->> 'resource_name' from jsonb_path_query(parents, '$[*]') parent
          where parent ->> 'resource_type' = any(${types})
        union all select change ->> (side || '_value'), change ->> (side || '_label')
          from jsonb_path_query(changes, '$[*] ? (exists(@.old_label) || exists(@.new_label))') change, unnest('{old,new}'::text[]) side
        union all select item #>> '{}', change -> (side || '_value') ->> (place::int - 1)
          from jsonb_path_query(changes, '$[*] ? (exists(@.old_ids) || exists(@.new_ids))') change, unnest('{old,new}'::text[]) side,
            jsonb_path_query(change -> (side || '_ids'), '$[*]') with ordinality items (item, place)
      ) mention
      where organization_id = ${organizationId} and ${keys.length === 0}
    ), hits (entry, fields, names) as (
      select id, array_remove(array_agg(field), null), array_remove(array_agg(name), null) from (
        select id, field, null as name from changed
        union all select id, null, jsonb_build_array(record_id, name) from mentioned join known using (record_id, name)
      ) found group by id
    )
    select ${SEALED_COLUMNS}, json_build_object(
      'isHeld', ${isHeld}, 'fields', fields, 'names', names
    ) as facts
    from hits join trailbook_audit.entries on organization_id = ${organizationId} and id = entry left ${withLeaves(organizationId)}
    order by position`;
}

/** A list is recorded whole, so the keys may lead through any of its items. */
function hasPath(value: Json | undefined, keys: string[]): boolean {
  if (value === undefined || value === null || value === ERASED || value === "[redacted]")
    return false;
  const [key, ...rest] = keys;
  if (key === undefined) return true;
  if (Array.isArray(value)) return value.some((item) => hasPath(item, keys));
  return typeof value === "object" && Object.hasOwn(value, key) && hasPath(value[key], rest);
}

function isColumnsValue(location: ValueLocation, { fields }: Facts, keys: string[]): boolean {
  const { field } = location.holder as Partial<Change>;
  if (field === undefined || !fields.includes(field)) return false;
  const [, ...inside] = fieldPath(field);
  const isOnPath = inside.every((key, depth) => key === (keys[depth] ?? key));
  return isOnPath && hasPath(valueIn(location), keys.slice(inside.length));
}

function chooseValues({ entry, parts }: Found, facts: Facts, keys: string[]): ValueLocation[] {
  const names = new Set(facts.names.map(([id, name]) => `mention:${id}\0${name}`));
  return [...parts].flatMap(([part, locations]) => {
    const mention = part === "name" ? `mention:${entry.resource_id}` : part;
    return locations.filter((location) => {
      const value = valueIn(location);
      const isName = typeof value === "string" && names.has(`${mention}\0${value}`);
      return (isName && hasPath(value, [])) || isColumnsValue(location, facts, keys);
    });
  });
}

/**
 * Takes a column's values out of the sealed entries of the actor's organization, and leaves all other
 * values. It is one transaction with the entry that accounts for it. `pool` is the owner's.
 */
export async function redact(
  pool: Pool,
  vault: Vault,
  { column, ...options }: RedactOptions,
): Promise<Redaction> {
  const organizationId = actorsOrganization();
  const [present, ...former] = column.names.map(({ name }) =>
    [name, ...column.keys].map(escapeField).join("."),
  );
  const live = await readLiveNames(pool, column, organizationId);
  return inPoolTransaction(pool, async (client) => {
    const receipt = await beginErasure(client);
    // The planner takes each list for a long one, and would spend longer compiling than running.
    await client.query("select trailbook_audit.set_local('jit', 'off')");
    let [unsealed, withIds] = [0, 0];
    const erasure = await blankValues<Facts>(client, vault, {
      ...options,
      receipt,
      details: () => ({
        table: column.table,
        column: present,
        ...(former.length > 0 && { former_names: former }),
      }),
      candidates: candidates(
        column,
        organizationId,
        live,
        await heldCondition(client, organizationId),
      ),
      choose(found, leaf, facts) {
        const chosen = chooseValues(found, facts, column.keys);
        const isReference = (change: Change): boolean =>
          facts.fields.includes(change.field) && ("old_label" in change || "new_label" in change);
        if ((found.entry.changes as Change[]).some(isReference)) withIds++;
        if (leaf.entryId) return chosen;
        if (chosen.length > 0) unsealed++;
        return [];
      },
    });
    return { ...erasure, unsealed, withIds };
  });
}
