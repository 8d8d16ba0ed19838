import { runtime } from "../../../db/runtime";
import { createTestDatabase } from "../../../db/testing/test-database";
import { withActor, type Actor, type AuditContext } from "../../../../packages/prisma/src/context";
import { listEntries, listSchema } from "../results/list-entries";
import { parseParameters } from "../filter/parameters";

export const parseList = (query: string) => parseParameters(listSchema, new URLSearchParams(query));

/** A database with helpers to write entries and to read them back as the application does. */
export async function createTrail() {
  const database = await createTestDatabase();
  const readerOf = (...organizationIds: string[]) => ({
    pool: runtime().pool,
    scope: { organizationIds },
  });

  function writeIn<Result>(
    organizationId: string,
    work: () => Result,
    { actor, ...rest }: Omit<AuditContext, "actor"> & { actor?: Partial<Actor> } = {},
  ) {
    return withActor(
      { actor: { type: "user", name: "Ada", organizationId, ...actor }, ...rest },
      work,
    );
  }

  /** Its own entry is dated 2000, so that a test can leave it out. */
  async function addOrganization(id: string) {
    await writeIn(id, () => database.ownerDb.organization.create({ data: { id, name: id } }), {
      actor: { type: "system", name: "Setup" },
      at: new Date("2000-01-01"),
    });
  }

  async function list(query: string, ...organizationIds: string[]) {
    return listEntries(readerOf(...organizationIds), parseList(query));
  }

  return { ...database, readerOf, writeIn, addOrganization, list };
}
