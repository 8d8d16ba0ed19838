import { acrossOrganizations } from "../../packages/prisma/src/context";
import { loggedOrganizations } from "../audit/integrity/log-status";
import { db, runtime } from "../db/runtime";
import { OperatorError } from "../operator-error";

/** Every organization that has a log, or the one that `--org` names by id or by name. */
export async function chooseOrganizations(
  wanted: string | undefined,
): Promise<{ id: string; label: string }[]> {
  const { pool, vault } = runtime();
  const named = await acrossOrganizations(() => db.organization.findMany());
  const all = (await loggedOrganizations(pool, await vault.organizationIds())).map((id) => {
    const name = named.find((organization) => organization.id === id)?.name;
    return { id, name, label: name ? `${name} (${id})` : id };
  });
  if (wanted === undefined) return all;
  const chosen =
    all.find(({ id }) => id === wanted) ??
    all.find(({ name }) => name?.toLowerCase() === wanted.toLowerCase());
  if (!chosen)
    throw new OperatorError(`There is no organization "${wanted}". Give its id or its name.`);
  return [chosen];
}
