// The ways to audit a write that are compared. Each has a database of its own with the same tables
// and indexes, and stores the same facts about the actor and the request.

import { PrismaPg } from "@prisma/adapter-pg";
import type { Pool } from "pg";
import { PrismaClient, type Prisma } from "../lib/audit/capture/testing/saas/generated/client";
import type { Actor, AuditContext } from "../packages/prisma/src/context";
import { encodeContext } from "../packages/prisma/src/encode-context";
import { withActor, withAudit } from "../packages/prisma/src/index";

export type Context = AuditContext & { actor: Actor };

type Row = Record<string, unknown>;

export interface Write {
  model: Uncapitalize<Prisma.ModelName>;
  operation: "create" | "update" | "delete" | "createMany" | "updateMany" | "deleteMany";
  args: { where?: Row; data?: Row | Row[] };
  isInTransaction?: boolean;
}

export type Writer = (context: Context, write: Write) => PromiseLike<unknown>;

export interface Method {
  name: string;
  /** Run as the owner, after the rows are in place. */
  setup: string;
  isAudited: boolean;
  recordsBulk: boolean;
  connect(pool: Pool): Writer;
}

const plainClient = (pool: Pool): PrismaClient =>
  new PrismaClient({
    adapter: new PrismaPg(pool),
    transactionOptions: { maxWait: 60_000, timeout: 600_000 },
  });

function call(
  client: object,
  { model, args }: Write,
  operation: string,
  given: object = args,
): Prisma.PrismaPromise<Row> {
  return (
    Reflect.get(client, model) as Record<string, (args: object) => Prisma.PrismaPromise<Row>>
  )[operation]?.(given) as Prisma.PrismaPromise<Row>;
}

function run(client: Pick<PrismaClient, "$transaction">, write: Write): PromiseLike<unknown> {
  return write.isInTransaction
    ? client.$transaction((tx) => call(tx, write, write.operation))
    : call(client, write, write.operation);
}

// The other methods take the actor's organization for the row's, and look up no names.
const insertEntry = (context: string, type: string, row: string, changes: string): string => `
  insert into trailbook_audit.entries (
    id, created_at, organization_id, module, resource_type, resource_id, resource_name, action, operation, actor_type,
    user_id, user_name, user_email, user_role, database_role, changes, ip, user_agent, request_id, session_id, details
  ) values (
    uuidv7(), clock_timestamp(), ${context} ->> 'organization_id', 'database', ${type}, coalesce(${row} ->> 'id', ${row} ->> 'sku'),
    ${row} ->> 'name', 'changed', 'update', ${context} ->> 'actor_type', ${context} ->> 'user_id', ${context} ->> 'user_name',
    ${context} ->> 'user_email', ${context} ->> 'user_role', session_user, ${changes}, ${context} ->> 'ip',
    ${context} ->> 'user_agent', ${context} ->> 'request_id', ${context} ->> 'session_id', ${context} -> 'details'
  )`;

const unaudited: Method = {
  name: "No auditing",
  setup: "",
  isAudited: false,
  recordsBulk: true,
  connect(pool) {
    const prisma = plainClient(pool);
    return (_, write) => run(prisma, write);
  },
};

const readThenWrite: Method = {
  name: "Read-then-write middleware",
  setup: "grant insert on trailbook_audit.entries to public",
  isAudited: true,
  recordsBulk: false,
  connect(pool) {
    const prisma = plainClient(pool);
    const insert = insertEntry("$1::jsonb", "$2", "$3::jsonb", "$4::jsonb");
    return (context, write) =>
      prisma.$transaction(async (tx) => {
        const before =
          write.operation === "update"
            ? await call(tx, write, "findUniqueOrThrow", { where: write.args.where })
            : {};
        const after = await call(tx, write, write.operation);
        const changes = Object.keys(after)
          .filter((field) => String(before[field]) !== String(after[field]))
          .map((field) => ({
            field,
            op: "update",
            old_value: before[field],
            new_value: after[field],
          }));
        const { id, sku, name } = after;
        await tx.$executeRawUnsafe(
          insert,
          encodeContext(context),
          write.model,
          JSON.stringify({ id, sku, name }),
          JSON.stringify(changes),
        );
      });
  },
};

const rowTrigger: Method = {
  name: "set_config and a row trigger",
  setup: `
    create function public.store_both_rows() returns trigger language plpgsql security definer as $$
    declare
      context jsonb := current_setting('audit.context');
      before jsonb := to_jsonb(old);
      after jsonb := to_jsonb(new);
    begin
      ${insertEntry("context", "tg_table_name", "coalesce(after, before)", "jsonb_build_array(before, after)")};
      return null;
    end $$;
    ${["Customer", "Stock", "Card", "Task"]
      .map(
        (table) =>
          `create trigger store after insert or update or delete on "${table}" for each row execute function store_both_rows()`,
      )
      .join(";")}`,
  isAudited: true,
  recordsBulk: true,
  connect(pool) {
    const prisma = plainClient(pool);
    const pin = (
      client: Pick<PrismaClient, "$executeRaw">,
      context: Context,
    ): Prisma.PrismaPromise<unknown> =>
      client.$executeRaw`select set_config('audit.context', ${encodeContext(context)}, true)`;
    return (context, write) =>
      write.isInTransaction
        ? prisma.$transaction((tx) => pin(tx, context).then(() => call(tx, write, write.operation)))
        : prisma.$transaction([pin(prisma, context), call(prisma, write, write.operation)]);
  },
};

export const trailbook: Method = {
  name: "Trailbook",
  setup: "",
  isAudited: true,
  recordsBulk: true,
  connect(pool) {
    const db = withAudit(plainClient(pool), { actor: () => undefined });
    return (context, write) => withActor(context, () => run(db, write));
  },
};

export const METHODS = [unaudited, readThenWrite, rowTrigger, trailbook];
