// Takes each query to the database with its own context: as a comment where the driver adapter adds
// them, and otherwise by a "pin", a statement before it that sets the context on the transaction.

import { PIN, type Sending, type Stamp } from "./comment-statements";
import { runIn } from "./context";
import { rawQuery, sqlOf, type EngineQuery, type Route } from "./prisma-internals";
import { isRaw, kindOfSql } from "./statement-kind";

type Results = Promise<unknown[]>;

// The context of whoever flushed the queue is left behind.
function whileSending(sending: Sending, send: () => Results): Results {
  return runIn({ sending }, send);
}

export class ContextSender {
  readonly #stamps = new WeakMap<EngineQuery, Stamp>();
  /** The last pinned queries of each interactive transaction. */
  readonly #turns = new Map<string, Results>();
  /** Undefined until the first pin shows it: a client that was connected already keeps its old adapter. */
  #hasComments: boolean | undefined;

  constructor(mayHaveComments: boolean) {
    this.#hasComments = mayHaveComments ? undefined : false;
  }

  stamp(query: EngineQuery, stamp: Stamp): void {
    this.#stamps.set(query, stamp);
  }

  send(queries: EngineQuery[], route: Route): Results {
    const stamps = queries.flatMap((query) => this.#stamps.get(query) ?? []);
    const [first] = stamps;
    const hasRawSql = queries.some(({ action }) => isRaw(action));
    const sendWith = (stamp?: Stamp): Results =>
      whileSending({ stamp, pinned: [], hasRawSql }, route.send);

    if (!first) return sendWith();
    if (this.#hasComments === undefined && route.isAlone) {
      // A pin on its own changes nothing, and spares the query a transaction that it may not need.
      const pin = (): Results => route.sendInstead([rawQuery(PIN, "")]);
      const probe = this.#whilePinning([{ context: {}, encoded: "" }], hasRawSql, pin);
      return probe.then(() => this.send(queries, route));
    }
    if (this.#hasComments) {
      const isUniform = stamps.every(({ encoded }) => encoded === first.encoded);
      return isUniform ? sendWith(first) : this.#sendPinned(queries, route, hasRawSql);
    }
    if (
      route.isAlone &&
      hasRawSql &&
      queries.every((query) => kindOfSql(sqlOf(query)) === "read")
    ) {
      return sendWith();
    }
    return this.#takeTurn(route.transactionId, () => this.#sendPinned(queries, route, hasRawSql));
  }

  /** Sends the queries with a pin before each one whose context differs from the one before it. */
  async #sendPinned(queries: EngineQuery[], route: Route, hasRawSql: boolean): Results {
    const batch: EngineQuery[] = [];
    const pinned: Stamp[] = [];
    const positions = queries.map((query) => {
      const stamp = this.#stamps.get(query);
      if (stamp && stamp.encoded !== pinned.at(-1)?.encoded) {
        pinned.push(stamp);
        batch.push(rawQuery(PIN, stamp.encoded));
      }
      return batch.push(query) - 1;
    });
    const results = await this.#whilePinning(pinned, hasRawSql, () => route.sendInstead(batch));
    // The results stop at the first error, which may be a pin's.
    const error = results.find((result) => result instanceof Error);
    return positions.map((position) => results[position] ?? error);
  }

  async #whilePinning(pinned: Stamp[], hasRawSql: boolean, send: () => Results): Results {
    const sending: Sending = { stamp: undefined, pinned, hasRawSql };
    const results = await whileSending(sending, send);
    if (!results.some((result) => result instanceof Error)) {
      this.#hasComments ??= sending.hasReachedAdapter === true;
    }
    return results;
  }

  /** In an interactive transaction, lets no other pin come between a pin and its query. */
  async #takeTurn(transactionId: string | undefined, send: () => Results): Results {
    if (transactionId === undefined) return send();
    const turn = (this.#turns.get(transactionId) ?? Promise.resolve()).then(send, send);
    this.#turns.set(transactionId, turn);
    try {
      return await turn;
    } finally {
      if (this.#turns.get(transactionId) === turn) this.#turns.delete(transactionId);
    }
  }
}
