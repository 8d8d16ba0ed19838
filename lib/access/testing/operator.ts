import { randomUUID } from "node:crypto";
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
