import { randomUUID } from "node:crypto";
import { ADMIN_ROLE } from "../../../access/permissions";
import { PERMISSIONS } from "../../../demo/permissions";
import { trailReader } from "../../../access/trail-reader";
import { actAs, loadViewer } from "../../../access/viewer";
import { RESOURCES } from "../../../admin/registry";
import { withActor } from "../../../../packages/prisma/src/context";
import { listEntries } from "../../../audit/read/results/list-entries";
import { db } from "../../../db/runtime";
import { previewUndo, undo } from "../undo";

/** An organization of one test's own, with an admin. Its writes skip the forms' checks. */
export async function createTenant() {
  const organizationId = randomUUID();
  const write = (work) =>
    withActor({ actor: { type: "system", name: "Setup", organizationId } }, work);
  const add = (model, data) => write(() => db[model].create({ data: { organizationId, ...data } }));

  async function addViewer(name, permissions = []) {
    const role = await add("role", { name, permissions: [...permissions] });
    const email = `${randomUUID()}@example.com`;
    const user = await add("user", { name, email, roles: { create: { roleId: role.id } } });
    return { ...(await loadViewer(user.id, {})), roleId: role.id };
  }

  await write(() => db.organization.create({ data: { id: organizationId, name: organizationId } }));
  const admin = await addViewer(ADMIN_ROLE, PERMISSIONS);

  async function latest({ id }) {
    const { entries } = await listEntries(await trailReader(admin), { resource_id: [id] });
    return entries.find((entry) => entry.resource_id === id);
  }

  const preview = (entry, viewer = admin) =>
    actAs(viewer, () => previewUndo(RESOURCES, viewer, entry.id));

  return {
    admin,
    add,
    addViewer,
    latest,
    preview,
    read: (model, { id }, include) => write(() => db[model].findUnique({ where: { id }, include })),
    /** This and `remove` return the entry that they made. */
    async change(model, { id }, data) {
      await write(() => db[model].update({ where: { id }, data }));
      return latest({ id });
    },
    async remove(model, { id }) {
      await write(() => db[model].delete({ where: { id } }));
      return latest({ id });
    },
    /** Undoes what a preview shows as ready, unless `fields` says otherwise. */
    async undo(entry, { viewer = admin, fields, shown } = {}) {
      const { steps, fingerprint } = shown ?? (await preview(entry, viewer));
      fields ??= steps.filter(({ status }) => status === "ready").map(({ field }) => field);
      return actAs(viewer, () =>
        undo(RESOURCES, viewer, { entryId: entry.id, fields, fingerprint }),
      );
    },
  };
}
