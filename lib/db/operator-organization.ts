import type { ClientBase } from "pg";

/** The id of the operators' own organization, which is made if there is none. Call it in a transaction. */
export async function ensureOperatorOrganization(owner: ClientBase): Promise<string> {
  const { rows: found } = await owner.query<{ id: string | null }>(
    "select operator_organization as id from trailbook_audit.installation for update",
  );
  if (found[0]?.id) return found[0].id;
  // The id is random, so that no tenant's key can be the same.
  const { rows } = await owner.query<{ id: string }>(
    `with made as (
       insert into trailbook.organizations (name)
       select concat('Operator', (select ' ' || now()::date from trailbook.organizations where name = 'Operator'))
       returning id
     ) update trailbook_audit.installation set operator_organization = made.id from made returning made.id`,
  );
  return rows[0]?.id ?? "";
}

export async function hasOperatorOrganization(owner: ClientBase): Promise<boolean> {
  const { rowCount } = await owner.query(
    "select from trailbook_audit.installation where operator_organization is not null",
  );
  return rowCount === 1;
}
