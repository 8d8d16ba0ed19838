// A database as a team would bring it: its owner is no superuser, and the application has a role of its own.

import { randomUUID } from "node:crypto";
import { Client } from "pg";
import { afterAll, inject } from "vitest";
import { withConnection } from "../../../db/connect";
import { prepareDatabase } from "../../../db/prepare-database";
import { TEST_SECRET } from "../../../db/testing/test-database";
import { attachTable } from "../attach-table";
import { inCaptureTransaction } from "../capture-transaction";
import { checkCapture, mendCapture } from "../check-capture";

export const ORGANIZATION = "acme";

/** Call it at the top level. `serverUrl` is a superuser's. */
export async function createForeignDatabase(serverUrl = inject("serverUrl")) {
  const name = `shop_${randomUUID().slice(0, 8)}`;
  const [ownerRole, writerRole] = [`${name}_owner`, `${name}_writer`];
  await withConnection(serverUrl, async (server) => {
    await server.query(
      `create role ${ownerRole} login password 'pw' createrole; create role ${writerRole} login password 'pw'`,
    );
    await server.query(`create database ${name} owner ${ownerRole}`);
  });
  const urlOf = (role) =>
    Object.assign(
      new URL(serverUrl),
      { pathname: name },
      role && { username: role, password: "pw" },
    ).href;
  const ownerUrl = urlOf(ownerRole);
  const { appUrl } = await prepareDatabase({ ownerUrl, secret: TEST_SECRET });

  const clients = [];
  const close = () => Promise.all(clients.splice(0).map((client) => client.end()));
  afterAll(close);
  /** With no role, as the superuser. */
  async function connect(role) {
    const client = new Client(urlOf(role));
    clients.push(client);
    await client.connect();
    return client;
  }
  const [owner, writer] = [await connect(ownerRole), await connect(writerRole)];
  await owner.query(
    `insert into trailbook.organizations (id, name) values ('${ORGANIZATION}', 'Acme');
     alter default privileges grant usage on schemas to ${writerRole};
     alter default privileges grant select, insert, update, delete, truncate on tables to ${writerRole};
     alter default privileges grant usage on sequences to ${writerRole}`,
  );

  return {
    name,
    ownerRole,
    writerRole,
    ownerUrl,
    appUrl,
    urlOf,
    owner,
    writer,
    connect,
    close,
    attach: (table, options = {}) =>
      inCaptureTransaction(owner, 10_000, () =>
        attachTable(
          owner,
          table,
          options.tenantColumn ? options : { organizationId: ORGANIZATION, ...options },
        ),
      ),
    mend: () => mendCapture(owner),
    async check() {
      const { faults, problems } = await checkCapture(owner);
      return { faults, problems };
    },
    /** The entries of a table's rows and about the table itself, oldest first. */
    async entriesOf(type, table = `public.${type}`) {
      const { rows } = await owner.query(
        `select * from trailbook_audit.entries
         where resource_type = $1 or module = 'security.trail' and resource_name = $2 order by id`,
        [type, table],
      );
      return rows;
    },
  };
}
