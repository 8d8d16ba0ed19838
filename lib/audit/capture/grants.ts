import { escapeIdentifier, type ClientBase } from "pg";
import { isCaptureOnly } from "../shared/store-link";

const READABLE = [
  "entries",
  "unsealed",
  "logs",
  "leaves",
  "retention",
  "holds",
  "operators",
  "segments",
  "segment_parts",
  "segment_terms",
];
/** All that the role has in an application's database whose trail is in a store. */
const CALLABLE_ON_TABLES = [
  "set_context",
  "set_local",
  "current_record",
  "record_table",
  "audited_coverage",
  "unaudited_coverage",
  "allows_undo",
  "inspect_undo",
  "apply_undo",
  "find_tenants",
  "record_event",
];
const CALLABLE = [
  ...CALLABLE_ON_TABLES,
  "record_external",
  "own_modules",
  "operator_organization",
  "is_shared_type",
  "implied_source",
  "hidden_from_tenants",
  "note_check",
  "set_retention",
  "place_hold",
  "lift_hold",
  "set_default_retention",
  "follow_default_retention",
  "place_hold_on_all",
  "lift_hold_on_all",
  "lock_retention",
  "name_tenants",
  "search_logs",
  "purge_entries",
  "retention_days",
  "retained_from",
  "amends_index",
  "holds_of",
  "is_held",
  "is_receipt",
  "sealed_until",
];

const qualified = (names: string[]): string =>
  names.map((name) => `trailbook_audit.${name}`).join(", ");

/** Lets the application's role read the trail, and change it only through functions that hold the rules. */
export async function grantTrailAccess(owner: ClientBase, role: string): Promise<void> {
  const grantee = escapeIdentifier(role);
  const hasTrail = !(await isCaptureOnly(owner));
  await owner.query(
    `revoke all on all tables in schema trailbook_audit from public, ${grantee};
     revoke all on all functions in schema trailbook_audit from public, ${grantee};
     revoke all on schema trailbook_audit, trailbook_capture from public, ${grantee};
     grant usage on schema trailbook_audit to ${grantee};
     ${hasTrail ? `grant select on ${qualified(READABLE)} to ${grantee};` : ""}
     grant execute on function ${qualified(hasTrail ? CALLABLE : CALLABLE_ON_TABLES)} to ${grantee}`,
  );
}

/** Finds rights by which the application's role could rewrite the trail or write around it. */
export async function findExcessRights(owner: ClientBase, role: string): Promise<string[]> {
  const { rows } = await owner.query<{ excess: string }>(
    `select format('has %s on %s', privilege, oid::regclass) as excess
     from pg_class, unnest('{INSERT,UPDATE,DELETE,TRUNCATE,TRIGGER}'::text[]) privilege
     where relnamespace = 'trailbook_audit'::regnamespace and relkind in ('r', 'p')
       and case when privilege in ('INSERT', 'UPDATE') then has_any_column_privilege($1, oid, privilege)
         else has_table_privilege($1, oid, privilege) end
     union all
     select format(
       case when pg_has_role($1, relowner, 'member') then 'owns %s and can switch its triggers off'
         else 'can replace the triggers of %s' end,
       oid::regclass
     )
     from pg_class
     where oid in (select to_regclass(name) from trailbook_audit.audited_tables)
       and (pg_has_role($1, relowner, 'member') or has_table_privilege($1, oid, 'TRIGGER'))
     union all
     select format('can attach %s to a table of its own', oid::regproc)
     from pg_proc
     where pronamespace = 'trailbook_audit'::regnamespace and prosecdef
       and prorettype = 'trigger'::regtype and has_function_privilege($1, oid, 'execute')`,
    [role],
  );
  return rows.map(({ excess }) => `The application's role ${role} ${excess}.`);
}
