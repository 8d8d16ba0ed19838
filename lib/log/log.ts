import { AsyncLocalStorage } from "node:async_hooks";
import { pino, stdTimeFunctions, type Logger } from "pino";
import { describeError } from "./describe-error";

interface Logging {
  log: Logger;
  /** The id of the request being served, which each line gets as `request_id`. */
  requestIds: AsyncLocalStorage<string>;
}

function createLogging(): Logging {
  const requestIds = new AsyncLocalStorage<string>();
  const log = pino({
    // Until `start` sets it. Other commands print for people and scripts.
    level: "silent",
    timestamp: stdTimeFunctions.isoTime,
    formatters: { level: (level) => ({ level }) },
    serializers: { error: describeError },
    mixin: () => ({ request_id: requestIds.getStore() }),
  });
  return { log, requestIds };
}

// The pages are bundled apart from the command that serves them, so a module variable would not do.
const shared = globalThis as { trailbookLogging?: Logging };

export const { log, requestIds } = (shared.trailbookLogging ??= createLogging());
