import { randomUUID, scryptSync } from "node:crypto";
import { ADMIN_ROLE } from "../../lib/access/permissions";
import { PERMISSIONS } from "../../lib/demo/permissions";
import { withActor } from "../../packages/prisma/src/context";
import { db } from "../../lib/db/runtime";

/** The demo's password, which the users that tests make have too. */
export const PASSWORD = "trailbook-demo";

// A hash names its own cost, and the real one would add a third of a second to every test.
const CHEAP_KEY = scryptSync(PASSWORD, "salt", 32, { N: 16, r: 1, p: 1 }).toString("base64url");
const PASSWORD_HASH = `scrypt$16$1$1$salt$${CHEAP_KEY}`;

/** A tenant that belongs to one test. Its writes go through the middleware, as the owner role. */
export class Organization {
  readonly id = randomUUID();
  readonly name = `Org ${this.id.slice(0, 8)}`;
  admin;

  static async create() {
    const org = new Organization();
    await org.write((db) => db.organization.create({ data: { id: org.id, name: org.name } }));
    org.admin = await org.addUser("Ada Admin", PERMISSIONS, ADMIN_ROLE);
    return org;
  }

  /** Runs `work` with the Prisma client: as the user `by`, at the instant `at`, in `request`. */
  async write(work, { by, at, request } = {}) {
    const who = by
      ? { type: "user", id: by.id, name: by.name, email: by.email }
      : { type: "system", name: "Setup" };
    const actor = { ...who, organizationId: this.id };
    return withActor({ actor, request, at: at && new Date(at) }, () => work(db));
  }

  add(model, data, options) {
    return this.write(
      (db) => db[model].create({ data: { ...data, organizationId: this.id } }),
      options,
    );
  }

  change(model, { id }, data, options) {
    return this.write((db) => db[model].update({ where: { id }, data }), options);
  }

  remove(model, { id }, options) {
    return this.write((db) => db[model].delete({ where: { id } }), options);
  }

  addContacts(names, options) {
    const data = names.map((name) => ({ name, organizationId: this.id }));
    return this.write((db) => db.contact.createMany({ data }), options);
  }

  /** A user with a role of their own that holds just these permissions. */
  async addUser(name, permissions = [], roleName = `role of ${name}`) {
    const role = await this.add("role", { name: roleName, permissions: [...permissions] });
    return this.add("user", {
      name,
      email: `${name.toLowerCase().replaceAll(" ", ".")}@${this.id.slice(0, 8)}.example`,
      passwordHash: PASSWORD_HASH,
      roles: { create: { roleId: role.id } },
    });
  }
}
