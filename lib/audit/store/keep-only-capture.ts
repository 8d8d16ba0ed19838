import type { ClientBase } from "pg";
import { trailFunctionNames } from "../capture/install-functions";

const CAPTURE_TABLES = [
  "attached_types",
  "audited_tables",
  "departed",
  "entries",
  "installation",
  "lent_entries",
  "migrations",
  "outbox",
  "pending_links",
  "pending_moves",
  "pending_rows",
  "recorded_types",
  "retention",
];

/** The tables that only the trail's database has. */
export async function listTrailTables(owner: ClientBase): Promise<string[]> {
  const { rows } = await owner.query<{ name: string }>(
    `select format('%I.%I', schemaname, tablename) as name from pg_tables
     where schemaname = 'trailbook' or schemaname = 'trailbook_audit' and tablename <> all($1)
     -- Writers use the queue, so it is locked last.
     order by tablename = 'unsealed', 1`,
    [CAPTURE_TABLES],
  );
  return rows.map(({ name }) => name);
}

const MAKE_OUTBOX = `
  set local trailbook.amending = 'on';
  truncate trailbook_audit.entries;
  delete from trailbook_audit.retention;
  insert into trailbook_audit.outbox default values;

  do $$
  declare
    name regclass;
  begin
    for name in select indexrelid from pg_index where indrelid = 'trailbook_audit.entries'::regclass and not indisprimary loop
      execute format('drop index %s', name);
    end loop;
  end $$;
  insert into trailbook_audit.entries select * from trailbook_audit.waiting;
  drop table trailbook_audit.waiting;
  create index outbox_by_record on trailbook_audit.entries (resource_id, created_at, id);
  create index outbox_by_parent on trailbook_audit.entries using gin (parents jsonb_path_ops) where parents is not null;
  alter table trailbook_audit.entries set (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 2000);

  -- Capture queues each entry for the sealer. Here there is none, so that step does nothing.
  create view trailbook_audit.unsealed as select null::uuid as id, null::text as organization_id where false;
  create rule discard as on insert to trailbook_audit.unsealed do instead nothing`;

/**
 * Drops the trail and Trailbook's own tables from the application's database, and keeps the entries that
 * are not sealed yet for the mover. Call it in a capture transaction, once the store has all the rest.
 */
export async function keepOnlyCapture(owner: ClientBase): Promise<void> {
  const tables = await listTrailTables(owner);
  const { rows: functions } = await owner.query<{ name: string }>(
    `select oid::regprocedure::text as name from pg_proc
     where pronamespace = 'trailbook_audit'::regnamespace and proname = any($1)`,
    [await trailFunctionNames()],
  );
  await owner.query(
    `lock table ${tables.toSpliced(-1, 0, "trailbook_audit.entries").join(", ")};
     create table trailbook_audit.waiting as
     select entries.* from trailbook_audit.unsealed queued, lateral (
       select * from trailbook_audit.entries where id = queued.id and organization_id = queued.organization_id offset 0
     ) entries;
     ${functions.map(({ name }) => `drop function if exists ${name} cascade;`).join("\n")}
     -- Without CASCADE, which would take a view or a foreign key of the application's with them.
     drop table ${tables.join(", ")};
     drop schema trailbook cascade;
     ${MAKE_OUTBOX}`,
  );
}
