// The quick way to send a context: a comment at the end of each statement, which costs no round trip.
// It is added at the driver adapter, which Prisma 6 and 7 both have.

import { currentContext, LENIENT, type AuditContext } from "./context";
import { encodeContext, toHex } from "./encode-context";
import { leaveUnnamed } from "./prisma-internals";

/** The slow way. An adapter that comments takes it as an order to change the comment, and does not run it. */
export const PIN = "select set_config('trailbook.context', $1, true)";

/** A query's context, and its encoding. */
export interface Stamp {
  context: AuditContext;
  encoded: string;
}

/** What the engine is working on. */
export interface Sending {
  stamp: Stamp | undefined;
  /** The stamps of the pins that are still to come. */
  pinned: Stamp[];
  /** If not, a statement that starts with SELECT is Prisma's own and writes nothing. */
  hasRawSql: boolean;
  hasReachedAdapter?: boolean;
}

interface Statement {
  sql: string;
  args: unknown[];
}

interface Queryable {
  queryRaw(statement: Statement): Promise<unknown>;
  executeRaw(statement: Statement): Promise<number>;
}

interface Adapter extends Queryable {
  startTransaction(...options: unknown[]): Promise<Queryable>;
}

const COMMENT_START = "/*trailbook='";
const IS_WRAPPED = Symbol.for("trailbook.commentsStatements");

function withComment(statement: Statement, encoded: string): Statement {
  return { ...statement, sql: `${statement.sql} ${COMMENT_START}${toHex(encoded)}'*/` };
}

/** Deferred triggers write at the commit. That is the work of the transaction's actor, if it had just one. */
function commitContext(contexts: AuditContext[]): AuditContext | undefined {
  const named = contexts.filter(({ actor }) => actor);
  const [first = contexts[0], ...others] = named;
  if (!first) return undefined;
  const actor = JSON.stringify([first.actor?.type, first.actor?.id, first.actor?.name]);
  const isOneActor = others.every(
    ({ actor: other }) => actor === JSON.stringify([other?.type, other?.id, other?.name]),
  );
  if (!isOneActor) return { call: { id: {}, rules: LENIENT } };
  const reason = first.intent?.reason;
  const isOneReason = others.every(({ intent }) => intent?.reason === reason);
  return { ...first, intent: isOneReason ? { reason } : undefined };
}

/** `written` collects the contexts of a transaction. */
function wrapQueryable(queryable: Queryable, written?: Set<AuditContext>): void {
  const queryRaw = queryable.queryRaw.bind(queryable);
  const executeRaw = queryable.executeRaw.bind(queryable);

  const commented = (statement: Statement, sending: Sending | undefined): Statement => {
    if (written && statement.sql === "COMMIT") {
      const context = commitContext([...written]);
      return context ? withComment(statement, encodeContext(context)) : statement;
    }
    if (!sending?.stamp) return statement;
    if (!sending.hasRawSql && statement.sql.startsWith("SELECT ")) return statement;
    written?.add(sending.stamp.context);
    return withComment(statement, sending.stamp.encoded);
  };
  const sendingNow = (): Sending | undefined => currentContext().sending as Sending | undefined;

  queryable.queryRaw = (statement) => queryRaw(commented(statement, sendingNow()));
  queryable.executeRaw = (statement) => {
    const sending = sendingNow();
    const next = sending?.pinned[0];
    if (!next || statement.args[0] !== next.encoded || !statement.sql.startsWith(PIN)) {
      return executeRaw(commented(statement, sending));
    }
    sending.stamp = sending.pinned.shift();
    sending.hasReachedAdapter = true;
    return Promise.resolve(1);
  };
}

/** Whether this is the first time that it is asked about `target`, in any copy of this module. */
function claim(target: object): boolean {
  return !Object.hasOwn(target, IS_WRAPPED) && Reflect.set(target, IS_WRAPPED, true);
}

/** Makes the adapters that this factory connects from now on add the comment. */
export function commentStatements(adapterFactory: object): void {
  if (!claim(adapterFactory)) return;
  const factory = adapterFactory as { connect(): Promise<Adapter> };
  const connect = factory.connect.bind(factory);
  factory.connect = async () => {
    const adapter = await connect();
    if (!claim(adapter)) return adapter;
    const startTransaction = adapter.startTransaction.bind(adapter);
    adapter.startTransaction = async (...options) => {
      const transaction = await startTransaction(...options);
      wrapQueryable(transaction, new Set());
      return transaction;
    };
    wrapQueryable(adapter);
    // Each request has its own comment, so the server would keep a prepared statement for each.
    leaveUnnamed(adapter, (sql) => sql.endsWith("'*/") && sql.includes(COMMENT_START));
    return adapter;
  };
}
