import { randomUUID } from "node:crypto";
import { applyConfig } from "../../audit/capture/apply-config";
import { inCaptureTransaction } from "../../audit/capture/capture-transaction";
import { withConnection } from "../../db/connect";
import { ensureOperatorOrganization } from "../../db/operator-organization";
import { PASSWORD, Tenant } from "../../forms/testing/tenant";
import { createOperator } from "../create-operator";
import { loadViewer } from "../viewer";

export const commandLine = (organizationId) => ({
  type: "system" as const,
  organizationId,
  name: "Command line",
});

/** An operator as a viewer, and the operators' organization. */
export async function addOperator(owner, name) {
  const email = `${randomUUID()}@acme.example`;
  const made = await createOperator(owner, { email, name, password: PASSWORD }, commandLine);
  const { rows } = await owner.query("select id from trailbook.users where email = $1", [email]);
  const operator = await loadViewer(rows[0].id, {});
  const home = Object.assign(new Tenant(), {
    id: made.organizationId,
    admin: operator,
    adminRole: operator.roles[0].id,
  });
  return { operator, home };
}

/** An application whose tenants are the rows of its table `companies`, and have no account. */
export async function addTenantTables({ sql, ownerUrl }) {
  await sql(`create table companies (id text primary key, name text);
    create table orders (id text primary key, company_id text references companies on delete set null, name text)`);
  const config = { tenant: "companies", auditNewTables: true, timestampsAreUtc: false, tables: {} };
  await withConnection(ownerUrl, async (owner) => {
    await inCaptureTransaction(owner, 10_000, () => ensureOperatorOrganization(owner));
    await applyConfig(owner, { config, patienceMs: 10_000 });
  });
}
