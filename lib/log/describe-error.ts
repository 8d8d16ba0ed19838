export interface ErrorDescription {
  type: string;
  message: string;
  code?: string;
  stack?: string[];
}

/** PostgreSQL and JSON.parse quote the input that they refuse, after a colon or a comma. */
const QUOTED_INPUT = /(?<=[:,] )(\.\.\.)?"[^]*/;

interface PrismaError extends Error {
  meta?: { driverAdapterError?: { cause?: { originalMessage?: string } } };
}

/** Prisma prints a call's arguments above its last line, and a refused value can run on into that line. */
function prismaReason({ message, meta }: PrismaError): string | undefined {
  return meta?.driverAdapterError?.cause?.originalMessage ?? message.trim().split("\n").at(-1);
}

/** What may be logged of an error. Its other properties can hold a row's values or a connection's password. */
export function describeError(error: unknown): ErrorDescription {
  if (!(error instanceof Error)) return { type: typeof error, message: String(error) };
  const { name, message, code, stack = "" } = error as NodeJS.ErrnoException;
  const reason = name.startsWith("PrismaClient") ? prismaReason(error) : message;
  return {
    type: name,
    message: (reason ?? "").replace(QUOTED_INPUT, "…"),
    code,
    stack: stack.replace(message, "").match(/(?<=^ +at ).+/gm) ?? undefined,
  };
}
