// The writes that are timed. `n` counts a contender's calls within one workload, from 0.

import { randomUUID } from "node:crypto";
import { MAX_WRITERS, ROWS, USERS } from "./contender";
import type { Context, Write } from "./methods";

export interface Workload {
  name: string;
  /** In one round. */
  calls: number;
  rowsPerCall?: number;
  writers?: number;
  byKey?: boolean;
  write(n: number): Write;
}

const [USER_ID, SESSION_ID, KEY_ID] = [randomUUID(), randomUUID(), randomUUID()];

export function newContext(byKey = false): Context {
  const person = {
    organizationId: "1",
    id: USER_ID,
    name: "Bench Admin",
    email: "admin@bench.example",
    role: "admin",
  };
  return {
    actor: byKey
      ? { ...person, type: "api_key", details: { key_id: KEY_ID, key_name: "Sync" } }
      : { ...person, type: "user" },
    request: {
      id: randomUUID(),
      sessionId: SESSION_ID,
      ip: "198.51.100.7",
      userAgent:
        "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/150.0.0.0 Safari/537.36",
    },
  };
}

let edits = 0;
const newNotes = (): { notes: string } => ({ notes: `Called back about order ${++edits}.` });
const someId = (n: number): number => ((n * 7919) % ROWS) + 1;
const update = (n: number): Write => ({
  model: "customer",
  operation: "update",
  args: { where: { id: someId(n) }, data: newNotes() },
});
const customer = (id: number): Record<string, unknown> => ({
  id,
  name: `Customer ${id}`,
  email: `${id}@example.com`,
  phone: "+44 20 7946 0000",
  city: "London",
  tags: ["newsletter"],
  notes: "No notes yet.",
  companyId: 1,
});
const calls = 250;

export const manyWriters = (count: number): Workload => ({
  name: `One update, ${MAX_WRITERS} writers`,
  calls: count,
  writers: MAX_WRITERS,
  write: update,
});

/** The deletes take what the inserts made. */
export const SINGLES: Workload[] = [
  { name: "One update", calls, write: update },
  {
    name: "One insert",
    calls,
    write: (n) => ({
      model: "customer",
      operation: "create",
      args: { data: customer(ROWS + 1 + n) },
    }),
  },
  {
    name: "One delete",
    calls,
    write: (n) => ({
      model: "customer",
      operation: "delete",
      args: { where: { id: ROWS + 1 + n } },
    }),
  },
  {
    name: "In an interactive transaction",
    calls,
    write: (n) => ({ ...update(n), isInTransaction: true }),
  },
  { name: "By an API key", calls, byKey: true, write: update },
  {
    name: "With a composite key",
    calls,
    write: (n) => ({
      model: "stock",
      operation: "update",
      args: {
        where: { warehouse_sku: { warehouse: "north", sku: `sku${someId(n)}` } },
        data: { quantity: n + 1 },
      },
    }),
  },
  {
    name: "Of a reference, with a parent",
    calls,
    write: (n) => ({
      model: "card",
      operation: "update",
      args: { where: { id: someId(n) }, data: { assigneeId: `user${n % USERS}` } },
    }),
  },
  {
    name: "Three steps from the tenant",
    calls,
    write: (n) => ({
      model: "task",
      operation: "update",
      args: { where: { id: someId(n) }, data: { isDone: true } },
    }),
  },
  manyWriters(640),
];

const firstOf = (n: number): number => (n + 10) * ROWS;
const bulk = { calls: 1, rowsPerCall: ROWS };

export const BULK_UPDATE: Workload = {
  ...bulk,
  name: "updateMany of 10,000 rows",
  write: () => ({
    model: "customer",
    operation: "updateMany",
    args: { where: { id: { lte: ROWS } }, data: newNotes() },
  }),
};

export const BULK: Workload[] = [
  BULK_UPDATE,
  {
    ...bulk,
    name: "createMany of 10,000 rows",
    write: (n) => ({
      model: "customer",
      operation: "createMany",
      args: { data: Array.from({ length: ROWS }, (_, index) => customer(firstOf(n) + index)) },
    }),
  },
  {
    ...bulk,
    name: "deleteMany of 10,000 rows",
    write: (n) => ({
      model: "customer",
      operation: "deleteMany",
      args: { where: { id: { gte: firstOf(n), lt: firstOf(n + 1) } } },
    }),
  },
];
