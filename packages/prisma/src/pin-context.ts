// Prisma sends the statements of transactions from a shared queue, under the async context of
// whichever caller came first. Comments cannot be trusted there, so the context is set on the
// transaction itself, where it takes precedence.

import { contextOf } from "./context";
import { encodeContext } from "./encode-context";
import { isPrismaPromise, type PrismaPromise, type Transaction } from "./prisma-internals";

/** Makes the query that sets an encoded context until the end of its transaction. */
export type Pin = (encodedContext: string) => PrismaPromise;

/** Runs a batch with a pin before each query whose context differs from the one before it. */
export async function runPinnedBatch(
  queries: unknown[],
  { pin, tableOf }: { pin: Pin; tableOf(model: string | undefined): string | undefined },
  runBatch: (queries: unknown[]) => Promise<unknown[]>,
): Promise<unknown[]> {
  const batch: unknown[] = [];
  const positions: number[] = [];
  let pinned: string | undefined;
  for (const query of queries) {
    // Prisma itself rejects anything else in a batch.
    const context = isPrismaPromise(query)
      ? encodeContext(contextOf(query), tableOf(query.spec?.model))
      : pinned;
    if (context !== undefined && context !== pinned) batch.push(pin(context));
    pinned = context;
    positions.push(batch.push(query) - 1);
  }
  const results = await runBatch(batch);
  return positions.map((position) => results[position]);
}

const lastWrites = new Map<Transaction["id"], Promise<unknown>>();

/** Runs a write in an interactive transaction, letting no other come between it and its pin. */
export async function runPinnedWrite<Result>(
  transaction: Transaction,
  pin: PrismaPromise,
  write: () => PromiseLike<Result>,
): Promise<Result> {
  const run = async (): Promise<Result> => {
    await pin.requestTransaction(transaction);
    return write();
  };
  const turn = (lastWrites.get(transaction.id) ?? Promise.resolve()).then(run, run);
  lastWrites.set(transaction.id, turn);
  try {
    return await turn;
  } finally {
    if (lastWrites.get(transaction.id) === turn) lastWrites.delete(transaction.id);
  }
}
