// Proxies, because they keep the many overloads of pg's methods.

import type { ClientBase } from "pg";
import { rethrowWithDigest } from "./trouble";

/**
 * Makes each query wait for the one before. Prisma loads a record's relations side by side even on
 * a transaction's one connection, and pg 9 will no longer queue them.
 */
export function queryInTurn(query: ClientBase["query"]): ClientBase["query"] {
  let last: Promise<unknown> = Promise.resolve();
  return new Proxy(query, {
    apply(_, client, args: unknown[]): unknown {
      const send = (): unknown => Reflect.apply(query, client, args);
      const givesNoPromise = typeof args.at(-1) === "function" || "submit" in Object(args[0]);
      return givesNoPromise ? send() : (last = last.then(send, send));
    },
  });
}

export function withDigests<Method extends (...args: never[]) => unknown>(method: Method): Method {
  return new Proxy(method, {
    apply(_, self, args): unknown {
      const result: unknown = Reflect.apply(method, self, args);
      return result instanceof Promise ? result.catch(rethrowWithDigest) : result;
    },
  });
}
