import { loggedOrganizations } from "../audit/integrity/log-status";
import { nameTenants } from "../audit/read/tenants";
import { runtime } from "../db/runtime";
import { OperatorError } from "../operator-error";

const MAX_NAMED = 5;

/** Every organization that has a log, or the one that `--org` names by id or by name. */
export async function chooseOrganizations(
  wanted: string | undefined,
): Promise<{ id: string; label: string }[]> {
  const { pool, vault } = runtime();
  const ids = await loggedOrganizations(pool, await vault.organizationIds());
  const names = new Map((await nameTenants(pool, ids)).map(({ id, name }) => [id, name]));
  const all = ids.map((id) => {
    const name = names.get(id) ?? id;
    return { id, name, label: name === id ? id : `${name} (${id})` };
  });
  if (wanted === undefined) return all;
  const byId = all.filter(({ id }) => id === wanted);
  const matches =
    byId.length > 0 ? byId : all.filter(({ name }) => name.toLowerCase() === wanted.toLowerCase());
  const [chosen, another] = matches;
  if (another) {
    const some = matches.slice(0, MAX_NAMED).map(({ id }) => id);
    throw new OperatorError(
      `${matches.length} organizations are called "${wanted}". Give an id, such as ${some.join(" or ")}.`,
    );
  }
  if (!chosen)
    throw new OperatorError(`There is no organization "${wanted}". Give its id or its name.`);
  return [chosen];
}
