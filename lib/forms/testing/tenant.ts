import { randomUUID, scryptSync } from "node:crypto";
import { ADMIN_ROLE } from "../../access/permissions";
import { PERMISSIONS } from "../../demo/permissions";
import { signIn, viewerOfSession } from "../../access/sessions";
import { actAs, loadViewer } from "../../access/viewer";
import { withActor } from "../../../packages/prisma/src/context";
import { listEntries } from "../../audit/read/results/list-entries";
import { db, runtime } from "../../db/runtime";
import { commandsOf } from "../commands";
import { resourceAt } from "../../admin/registry";
import { runCommand, saveRecord } from "../write-records";

export const PASSWORD = "correct horse battery";

// A hash names its own cost, and the real one takes a third of a second.
const CHEAP_KEY = scryptSync(PASSWORD, "salt", 32, { N: 16, r: 1, p: 1 }).toString("base64url");

/** Does what the server actions do once they have checked the permission. */
export function as(viewer) {
  const save = (path, id, values) =>
    actAs(viewer, async () => saveRecord(viewer, resourceAt(path), id, values));
  return {
    save,
    async create(path, values) {
      const { goTo, reveal } = await save(path, undefined, values);
      return { id: goTo?.split("/").at(-1) ?? viewer.actor.organizationId, secret: reveal?.value };
    },
    run(path, id, name, values = {}) {
      const resource = resourceAt(path);
      const command = commandsOf(resource).get(name);
      return actAs(viewer, async () => runCommand(viewer, resource, id, command, values));
    },
  };
}

/** An organization that belongs to one test, with an admin. */
export class Tenant {
  readonly id = randomUUID();
  admin;
  adminRole;

  static async create() {
    const org = new Tenant();
    await org.write(() => db.organization.create({ data: { id: org.id, name: org.id } }));
    org.adminRole = await org.addRole(ADMIN_ROLE, PERMISSIONS);
    org.admin = await org.addUser("Ada", [org.adminRole]);
    return org;
  }

  /** Writes with none of the checks that a user would meet. */
  write(work) {
    return withActor({ actor: { type: "system", name: "Setup", organizationId: this.id } }, work);
  }

  async add(model, data) {
    const row = { ...data, organizationId: this.id };
    return (await this.write(() => db[model].create({ data: row }))).id;
  }

  change(model, id, data) {
    return this.write(() => db[model].update({ where: { id }, data }));
  }

  addRole(name, permissions = [], reach = {}) {
    return this.add("role", { name, permissions, ...reach });
  }

  addTeam(name, members = [], roleIds = []) {
    return this.add("team", {
      name,
      members: { create: members.map(({ userId }) => ({ userId })) },
      roles: { create: roleIds.map((roleId) => ({ roleId })) },
    });
  }

  /** Returns the user as a viewer. */
  async addUser(name, roleIds = []) {
    const id = await this.add("user", {
      name,
      email: `${randomUUID()}@acme.example`,
      passwordHash: `scrypt$16$1$1$salt$${CHEAP_KEY}`,
      roles: { create: roleIds.map((roleId) => ({ roleId })) },
    });
    return loadViewer(id, {});
  }

  /** Oldest first. */
  async entries(filter = {}) {
    const reader = { pool: runtime().pool, scope: { organizationIds: [this.id] } };
    return (await listEntries(reader, { ...filter, limit: 1000 })).entries.toReversed();
  }

  /** The entries that `work` makes. */
  async during(work, filter = {}) {
    const before = new Set((await this.entries(filter)).map(({ id }) => id));
    await work();
    return (await this.entries(filter)).filter(({ id }) => !before.has(id));
  }
}

export const afresh = ({ userId }) => loadViewer(userId, {});

export const startSession = ({ actor }, password = PASSWORD) =>
  signIn({ email: actor.email, password }, { ip: randomUUID() });

export const viewerOf = (sessionId) => viewerOfSession(sessionId, {});

export const changed = (field, old_value, new_value) => ({ field, old_value, new_value });
