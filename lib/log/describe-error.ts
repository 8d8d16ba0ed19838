export interface ErrorDescription {
  type: string;
  message: string;
  code?: string;
  stack?: string[];
}

/** PostgreSQL and JSON.parse quote the input that they refuse, after a colon or a comma. */
const QUOTED_INPUT = /(?<=[:,] )(\.\.\.)?"[^]*/;

/**
 * What may be logged of an error. Its other properties can hold a row's values or a connection's
 * password, and Prisma prints a call's arguments above the last line of its message.
 */
export function describeError(error: unknown): ErrorDescription {
  if (!(error instanceof Error)) return { type: typeof error, message: String(error) };
  const { name, message, code, stack = "" } = error as NodeJS.ErrnoException;
  const reason = name.startsWith("PrismaClient") ? message.trim().split("\n").at(-1) : message;
  return {
    type: name,
    message: (reason ?? "").replace(QUOTED_INPUT, "…"),
    code,
    stack: stack.replace(message, "").match(/(?<=^ +at ).+/gm) ?? undefined,
  };
}
