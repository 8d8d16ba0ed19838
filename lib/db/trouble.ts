// The browser imports this too, so it has no dependencies.

/** Why the database gave no answer, when that is no fault in the code. */
export const TROUBLES = {
  database_away: {
    title: "The database is not reachable",
    advice: "Try again shortly. If you were saving a change, check first whether it went through.",
  },
  database_busy: {
    title: "The database is too busy",
    advice: "Try again shortly.",
  },
  database_timeout: {
    title: "The database took too long",
    advice: "The request was cancelled. Narrow it, or try again later.",
  },
};

export type Trouble = keyof typeof TROUBLES;

/** By SQLSTATE or system error; and by message, where pg or Prisma gives no telling code. */
const SIGNS: [Trouble, { code: RegExp; message: RegExp }][] = [
  ["database_timeout", { code: /^(57014|55P03)$/, message: /on an expired transaction/ }],
  [
    "database_busy",
    {
      code: /^53300$/,
      message:
        /^timeout exceeded when trying to connect|Unable to start a transaction in|conflict with recovery$/,
    },
  ],
  [
    "database_away",
    {
      code: /^(08...|57P0[1235]|25P03|E(CONN\w+|PIPE|TIMEDOUT|NOTFOUND|AI_AGAIN|\w+UNREACH))$/,
      message:
        /^(Connection terminated|Client has encountered|DatabaseNotReachable|ConnectionClosed|SocketTimeout)/,
    },
  ],
];

interface Wrapped {
  code?: string;
  originalCode?: string;
  message?: string;
  cause?: unknown;
  meta?: { driverAdapterError?: unknown };
}

/** Looks through the layers in which Prisma and its adapter wrap what pg threw. */
export function troubleOf(error: unknown): Trouble | undefined {
  if (typeof error !== "object" || error === null) return undefined;
  const { code = "", originalCode = code, message = "", cause, meta } = error as Wrapped;
  const found = SIGNS.find(
    ([, sign]) => sign.code.test(originalCode) || sign.message.test(message),
  );
  return found?.[0] ?? troubleOf(meta?.driverAdapterError ?? cause);
}

export function troubleMessage(trouble: Trouble): string {
  return `${TROUBLES[trouble].title}. ${TROUBLES[trouble].advice}`;
}

/** Of an error in a page, Next sends the browser nothing but its `digest`, so the trouble goes there. */
export function rethrowWithDigest(error: unknown): never {
  const digest = troubleOf(error);
  throw digest ? Object.assign(error as object, { digest }) : error;
}

export function troubleOfDigest(digest = ""): Trouble | undefined {
  return Object.hasOwn(TROUBLES, digest) ? (digest as Trouble) : undefined;
}
