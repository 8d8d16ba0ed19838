import { randomUUID } from "node:crypto";
import { PrismaPg } from "@prisma/adapter-pg";
import { Pool } from "pg";
import { afterEach } from "vitest";
import { auditComment, withActor } from "../../../../../packages/prisma/src";
import { dataModelOf } from "../../../../../packages/prisma/src/prisma-internals";
import { createHost } from "../host";
import { PrismaClient } from "./generated/client";
import { prisma6 } from "./prisma-6";

const dataModel = dataModelOf(new PrismaClient({ adapter: new PrismaPg({}) }));
const transactionOptions = { maxWait: 100_000, timeout: 100_000 };

const six = (engineType) => {
  let Client;
  return async (adapter) => {
    Client ??= prisma6(engineType, dataModel);
    return new Client({ adapter, transactionOptions });
  };
};

/** The kinds of client that withAudit may be given. */
export const CLIENTS = {
  "Prisma 7": async (adapter) => new PrismaClient({ adapter, transactionOptions }),
  "Prisma 7 with comments": async (adapter) =>
    new PrismaClient({
      adapter,
      transactionOptions,
      comments: [auditComment, () => ({ zone: "eu" })],
    }),
  "Prisma 7, connected already": async (adapter) => {
    const client = new PrismaClient({ adapter, transactionOptions });
    await client.$connect();
    return client;
  },
  "Prisma 6": six("client"),
  "Prisma 6 with the Rust engine": six("library"),
};

export const as = (name, work) =>
  withActor({ actor: { type: "user", organizationId: "red", id: name, name } }, work);

/** An application's attached tables, and a role with rights on nothing else. Call it at the top level. */
export async function createNotesDatabase() {
  const host = await createHost();
  await host.sql(
    `create table notes (
       id text primary key, team text not null default 'red', heading text not null default '',
       parent_id text references notes on delete cascade
     );
     create table users (id serial primary key, name text not null unique, email text, visits int not null default 0)`,
  );
  await host.attach("public.notes", { tenantColumn: "team" });
  await host.attach("public.users");

  async function createRole(rights) {
    const name = `role_${randomUUID().slice(0, 8)}`;
    await host.sql(`create role ${name} login password 'password'`);
    for (const right of rights) await host.sql(`grant ${right} to ${name}`);
    const url = Object.assign(new URL(host.ownerUrl), { username: name, password: "password" });
    return { name, url: url.href };
  }
  const role = await createRole([
    "select, insert, update, delete on notes, users",
    "usage on users_id_seq",
  ]);

  const pools: Pool[] = [];
  afterEach(() => Promise.all(pools.splice(0).map((pool) => pool.end())));

  return {
    ...host,
    role,
    createRole,
    /** A client that lasts until the end of the test. */
    async connect(kind = "Prisma 7", { max = 4, url = role.url, ...adapterOptions } = {}) {
      const pool = new Pool({ connectionString: url, max });
      pools.push(pool);
      return { pool, base: await CLIENTS[kind](new PrismaPg(pool, adapterOptions)) };
    },
    /** Runs `work`, and returns the entries that it made, oldest first. */
    async entriesOf(work) {
      const { rows: before } = await host.sql(
        "select array_agg(id) as ids from trailbook_audit.entries",
      );
      await work();
      const { rows } = await host.sql(
        "select * from trailbook_audit.entries where id <> all($1) order by id",
        [before[0].ids ?? []],
      );
      return rows;
    },
  };
}

/** A note's id that starts with the name of who should be blamed for it. */
export const idFor = (name) => `${name}/${randomUUID()}`;
export const ownerOf = (entry) => entry.resource_id.split("/")[0];
