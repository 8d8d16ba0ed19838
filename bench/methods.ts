// The ways to audit a write that are compared. Each has a database of its own with the same tables
// and indexes, and stores the same facts about the actor and the request.

import { PrismaPg } from "@prisma/adapter-pg";
import type { Pool } from "pg";
import { withActor, type Actor, type AuditContext } from "../packages/prisma/src/context";
import { encodeContext } from "../packages/prisma/src/encode-context";
import { createDb } from "../lib/db/client";
import { PrismaClient, type Prisma } from "../lib/db/generated/client";

export type Context = AuditContext & { actor: Actor };
type Data = { notes: string };

export interface Writer {
  update(context: Context, id: string, data: Data): PromiseLike<unknown>;
  updateMany?(context: Context, where: Prisma.ContactWhereInput, data: Data): PromiseLike<unknown>;
}

export interface Method {
  name: string;
  /** Run as the owner, after the contacts are in place. */
  setup: string;
  isAudited: boolean;
  connect(pool: Pool): Writer;
}

const plainClient = (pool: Pool): PrismaClient =>
  new PrismaClient({
    adapter: new PrismaPg(pool),
    transactionOptions: { maxWait: 60_000, timeout: 600_000 },
  });

const insertEntry = (context: string, id: string, name: string, changes: string): string => `
  insert into trailbook_audit.entries (
    id, created_at, organization_id, module, resource_type, resource_id, resource_name, action, actor_type,
    user_id, user_name, user_email, user_role, database_role, changes, ip, user_agent, request_id, session_id
  ) values (
    uuidv7(), clock_timestamp(), ${context} ->> 'organization_id', 'contacts', 'contact', ${id}, ${name},
    'updated', 'user', ${context} ->> 'user_id', ${context} ->> 'user_name', ${context} ->> 'user_email',
    ${context} ->> 'user_role', session_user, ${changes}, ${context} ->> 'ip', ${context} ->> 'user_agent',
    ${context} ->> 'request_id', ${context} ->> 'session_id'
  )`;

// Every method names the tenant, as the middleware would for Trailbook, so that all run the same SQL.
function keyOf({ actor }: Context, id: string): { id: string; organizationId: string } {
  return { id, organizationId: actor.organizationId };
}

const unaudited: Method = {
  name: "No auditing",
  setup: "",
  isAudited: false,
  connect(pool) {
    const prisma = plainClient(pool);
    return {
      update: (context, id, data) => prisma.contact.update({ where: keyOf(context, id), data }),
      updateMany: (_, where, data) => prisma.contact.updateMany({ where, data }),
    };
  },
};

const readThenWrite: Method = {
  name: "Read-then-write middleware",
  setup: "grant insert on trailbook_audit.entries to public",
  isAudited: true,
  connect(pool) {
    const prisma = plainClient(pool);
    const insert = insertEntry("$1::jsonb", "$2", "$3", "$4::jsonb");
    return {
      update: (context, id, data) =>
        prisma.$transaction(async (tx) => {
          const before = await tx.contact.findUniqueOrThrow({ where: keyOf(context, id) });
          const after = await tx.contact.update({ where: keyOf(context, id), data });
          const changes = (Object.keys(data) as (keyof Data)[])
            .filter((field) => before[field] !== after[field])
            .map((field) => ({
              field,
              op: "update",
              old_value: before[field],
              new_value: after[field],
            }));
          await tx.$executeRawUnsafe(
            insert,
            encodeContext(context),
            id,
            after.name,
            JSON.stringify(changes),
          );
        }),
    };
  },
};

const rowTrigger: Method = {
  name: "set_config and a row trigger",
  setup: `
    create function trailbook_audit.store_both_rows() returns trigger language plpgsql security definer as $$
    declare
      context jsonb := current_setting('audit.context');
    begin
      ${insertEntry("context", "new.id", "new.name", "jsonb_build_array(to_jsonb(old), to_jsonb(new))")};
      return null;
    end $$;
    create trigger store_both_rows after update on trailbook.contacts
      for each row execute function trailbook_audit.store_both_rows()`,
  isAudited: true,
  connect(pool) {
    const prisma = plainClient(pool);
    const inContext = (context: Context, write: Prisma.PrismaPromise<unknown>): Promise<unknown> =>
      prisma.$transaction([
        prisma.$executeRaw`select set_config('audit.context', ${encodeContext(context)}, true)`,
        write,
      ]);
    return {
      update: (context, id, data) =>
        inContext(context, prisma.contact.update({ where: keyOf(context, id), data })),
      updateMany: (context, where, data) =>
        inContext(context, prisma.contact.updateMany({ where, data })),
    };
  },
};

export const trailbook: Method = {
  name: "Trailbook",
  setup: "",
  isAudited: true,
  connect(pool) {
    const db = createDb(pool);
    return {
      update: (context, id, data) =>
        withActor(context, () => db.contact.update({ where: keyOf(context, id), data })),
      updateMany: (context, where, data) =>
        withActor(context, () => db.contact.updateMany({ where, data })),
    };
  },
};

export const METHODS = [unaudited, readThenWrite, rowTrigger, trailbook];
