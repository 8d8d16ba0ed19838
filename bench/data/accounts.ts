import type { Client } from "pg";
import { generateKey } from "../../lib/access/api-keys";
import { hashPassword } from "../../lib/access/passwords";
import { KEY_SCOPES } from "../../lib/access/permissions";
import { PERMISSIONS } from "../../lib/demo/permissions";
import { LARGE, MEDIUM, recordOf, type Member, type Tenant } from "./tenants";
import { typeNumber } from "./history";

/** The busiest contacts exist as records too, so that their pages can be opened. */
export const REAL_CONTACTS = 200;

export const ADMIN = LARGE.members[0] as Member;
export const MANAGER = LARGE.members[1] as Member;
export const EXPORTER = MEDIUM.members[0] as Member;

const insert = (owner: Client, table: string, tenant: Tenant, rows: object[]): Promise<unknown> => {
  const columns = Object.keys(rows[0] ?? {}).join(", ");
  return owner.query(
    `insert into trailbook.${table} (organization_id, ${columns})
     select $1, ${columns} from jsonb_populate_recordset(null::trailbook.${table}, $2)`,
    [tenant.id, JSON.stringify(rows)],
  );
};

async function addTenant(owner: Client, tenant: Tenant, admin: Member): Promise<void> {
  await owner.query("insert into trailbook.organizations (id, name) values ($1, $2)", [
    tenant.id,
    tenant.name,
  ]);
  await insert(
    owner,
    "users",
    tenant,
    tenant.members.map(({ id, name, email }) => ({ id, name, email })),
  );
  await insert(
    owner,
    "workspaces",
    tenant,
    tenant.workspaceIds.map((id, index) => ({ id, name: `Workspace ${index + 1}` })),
  );
  await insert(owner, "roles", tenant, [{ id: admin.id, name: "admin", permissions: PERMISSIONS }]);
  await insert(owner, "user_roles", tenant, [{ user_id: admin.id, role_id: admin.id }]);
}

/** The application's own rows for the history's two largest tenants. */
export async function addAccounts(owner: Client): Promise<void> {
  await owner.query("begin");
  await addTenant(owner, LARGE, ADMIN);
  await addTenant(owner, MEDIUM, EXPORTER);

  const teamId = recordOf(LARGE, typeNumber("team"), 0).id;
  const team = LARGE.members.filter((_, rank) => rank % 15 === 1);
  await insert(owner, "teams", LARGE, [{ id: teamId, name: "Support" }]);
  await insert(
    owner,
    "team_members",
    LARGE,
    team.map(({ id }) => ({ team_id: teamId, user_id: id })),
  );
  await insert(owner, "roles", LARGE, [
    { id: MANAGER.id, name: "manager", permissions: ["audit_logs:read"], trail_reach: "teams" },
  ]);
  await insert(owner, "user_roles", LARGE, [{ user_id: MANAGER.id, role_id: MANAGER.id }]);

  const contacts = Array.from({ length: REAL_CONTACTS }, (_, rank) =>
    recordOf(LARGE, typeNumber("contact"), rank),
  );
  await insert(
    owner,
    "contacts",
    LARGE,
    contacts.map(({ id, name, workspaceId }) => ({ id, name, workspace_id: workspaceId })),
  );
  await owner.query("commit");
}

export async function setPassword(owner: Client, { id }: Member, password: string): Promise<void> {
  await owner.query("update trailbook.users set password_hash = $2 where id = $1", [
    id,
    await hashPassword(password),
  ]);
}

export async function addKey(owner: Client, tenant: Tenant, { id }: Member): Promise<string> {
  const { key, stored } = generateKey();
  await insert(owner, "api_keys", tenant, [
    {
      user_id: id,
      name: `Benchmark ${stored.prefix}`,
      prefix: stored.prefix,
      key_hash: stored.keyHash,
      scopes: Object.keys(KEY_SCOPES),
    },
  ]);
  return key;
}
