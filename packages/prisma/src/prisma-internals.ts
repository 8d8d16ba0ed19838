// Everything that Trailbook needs from Prisma beyond its public API, so that an upgrade has one
// file to check. The capture tests fail if any of it moves.
//
// A call goes from `_request`, through the query extensions, to the request handler. That holds the
// queries of transactions in a queue, which one caller flushes to the engine for all the others.

import { AsyncResource } from "node:async_hooks";

export interface DataModel {
  models: Record<string, { dbName: string | null; fields: DataField[] }>;
}

export interface DataField {
  name: string;
  kind: string;
  type: string;
  dbName?: string | null;
}

/** One call of a method, such as `note.update`. */
export interface Call {
  model?: string;
  action: string;
  args?: unknown;
  /** Prisma copies the call as it goes, but hands this array on, so it can stand for the call. */
  dataPath: string[];
}

/** A query as the engine takes it. */
export interface EngineQuery {
  modelName?: string;
  action: string;
  query: { arguments?: Record<string, unknown>; selection: object };
}

/** A query's way to the database, in the transaction that it belongs to. */
export interface Route {
  /** The id of its interactive transaction, if it has one. */
  transactionId: string | undefined;
  /** Whether the queries are one call that is in no transaction. */
  isAlone: boolean;
  /** Sends the queries as Prisma would have. A result may be an error. */
  send(): Promise<unknown[]>;
  /** Sends others in their place. Several share a transaction. */
  sendInstead(queries: EngineQuery[]): Promise<unknown[]>;
}

export interface Hooks {
  /** Before any extension. `creation` is the async context in which the method was called. */
  call(client: object, call: Call, next: (call: Call) => Result, creation?: AsyncResource): Result;
  /** Around each query extension. */
  extension(call: Call, run: () => unknown): unknown;
  /** Before an interactive transaction takes its connection. */
  transaction(client: object, next: () => Result): Result;
  /** After every extension, and before the queue. */
  queue(call: Call, query: EngineQuery): void;
  /** After the queue, in an async context that may be anyone's. */
  engine(queries: EngineQuery[], route: Route): Promise<unknown[]>;
}

type Result = Promise<unknown>;
type Method = (...args: never[]) => unknown;
type Transaction = { kind: "itx"; options: { id: string } } | { kind: "batch"; options: object };

interface Engine {
  name?: string;
  request(query: EngineQuery, options: { interactiveTransaction?: { id: string } }): Result;
  requestBatch(
    queries: EngineQuery[],
    options: { transaction?: Transaction; containsWrite?: boolean },
  ): Promise<unknown[]>;
}

interface Extensions {
  isEmpty(): boolean;
  getAllClientExtensions(): object | undefined;
  getAllQueryCallbacks(model: string, operation: string): ((given: object) => unknown)[];
}

interface Internals {
  _originalClient: Internals;
  _clientVersion?: string;
  _runtimeDataModel?: DataModel;
  _engineConfig: { adapter?: object; sqlCommenters?: object[] };
  _extensions: Extensions;
  _engine: Engine;
  _requestHandler: {
    request(call: Call & { modelName?: string; protocolQuery: EngineQuery }): Result;
  };
  _request(call: Call): Result;
  _transactionWithCallback(options: unknown): Result;
  _createPrismaPromise(start: (transaction: unknown) => unknown, spec: unknown): unknown;
}

// A write on its own has no time limit, so the transaction that is put around it has none either.
const NO_LIMITS = { maxWait: 2 ** 31 - 1, timeout: 2 ** 31 - 1 };

function internalsOf(client: object): Internals {
  const root = (client as Partial<Internals>)._originalClient;
  const needed: (Method | undefined)[] = [
    root?._request,
    root?._transactionWithCallback,
    root?._createPrismaPromise,
    root?._requestHandler?.request,
    root?._engine?.request,
    root?._engine?.requestBatch,
    root?._extensions?.getAllClientExtensions,
    root?._extensions?.getAllQueryCallbacks,
  ];
  if (root?._runtimeDataModel && needed.every((method) => typeof method === "function"))
    return root;
  const version = (client as Partial<Internals>)._clientVersion;
  throw new Error(
    `Trailbook needs a client of Prisma 6 or 7, and ${version ? `cannot work with ${version}` : "this is not a Prisma client"}.`,
  );
}

/** What a client shares with all that are extended from the same `new PrismaClient()`. */
export function rootOf(client: object): object {
  return internalsOf(client);
}

export function isPrismaClient(value: unknown): value is object {
  return typeof value === "object" && value !== null && "_originalClient" in value;
}

export function isPrismaPromise<Value>(value: Value): value is Value & PromiseLike<unknown> {
  return (
    typeof value === "object" &&
    value !== null &&
    Reflect.get(value, Symbol.toStringTag) === "PrismaPromise"
  );
}

export function dataModelOf(client: object): DataModel {
  return internalsOf(client)._runtimeDataModel as DataModel;
}

export function commentPluginsOf(client: object): object[] {
  return internalsOf(client)._engineConfig.sqlCommenters ?? [];
}

export function hasExtensions(client: object): boolean {
  return !(client as Internals)._extensions.isEmpty();
}

/** What extensions have added under `client`. */
export function addedMembersOf(client: object): Record<PropertyKey, unknown> | undefined {
  return (client as Internals)._extensions.getAllClientExtensions() as Record<string, unknown>;
}

/** The call that a query extension has been asked about. */
export function callOf(extensionArguments: object): Call {
  return Reflect.get(extensionArguments, "__internalParams") as Call;
}

/** The SQL of a raw call, in any of its three forms. */
export function rawSqlOf({ args }: Call): string {
  const source: unknown = Array.isArray(args) ? args[0] : args;
  const sql = typeof source === "string" ? source : (source as { sql?: unknown } | undefined)?.sql;
  return typeof sql === "string" ? sql : "";
}

export function sqlOf({ query }: EngineQuery): string {
  return String(query.arguments?.query ?? "");
}

export function rawQuery(sql: string, value: string): EngineQuery {
  const values = { query: sql, parameters: JSON.stringify([value]) };
  return { action: "executeRaw", query: { arguments: values, selection: {} } };
}

/** The driver adapter, unless the engine is the Rust one, across which no async context survives. */
export function adapterFactoryOf(client: object): object | undefined {
  const { _engine: engine, _engineConfig: config } = internalsOf(client);
  return engine.name === "ClientEngine" ? config.adapter : undefined;
}

/** Has a connected `@prisma/adapter-pg` leave some statements unnamed, and so not keep them prepared. */
export function leaveUnnamed(adapter: object, isUnique: (sql: string) => boolean): void {
  type Options = { statementNameGenerator?(query: { sql: string }): string | undefined };
  const options = Reflect.get(adapter, "pgOptions") as Options | undefined;
  if (!options?.statementNameGenerator) return;
  Reflect.set(adapter, "pgOptions", {
    ...options,
    statementNameGenerator: (query) =>
      isUnique(query.sql) ? undefined : options.statementNameGenerator?.(query),
  } satisfies Options);
}

function hookEngine(engine: Engine, hook: Hooks["engine"]): void {
  const [request, requestBatch] = [engine.request.bind(engine), engine.requestBatch.bind(engine)];
  engine.request = async (query, options) => {
    const open = options.interactiveTransaction;
    const transaction: Transaction = open
      ? { kind: "itx", options: open }
      : { kind: "batch", options: NO_LIMITS };
    const [result] = await hook([query], {
      transactionId: open?.id,
      isAlone: !open,
      send: async () => [await request(query, options)],
      sendInstead: async (queries) =>
        queries.length === 1
          ? [await request(queries[0] as EngineQuery, options)]
          : requestBatch(queries, { ...options, transaction, containsWrite: true }),
    });
    if (result instanceof Error) throw result;
    return result;
  };
  engine.requestBatch = (queries, options) =>
    hook(queries, {
      transactionId:
        options.transaction?.kind === "itx" ? options.transaction.options.id : undefined,
      isAlone: false,
      send: () => requestBatch(queries, options),
      sendInstead: (others) =>
        requestBatch(others, options).catch((error: { batchRequestIdx?: number }) => {
          // The Rust engine says which query failed, and Prisma looks for that caller by position.
          const failed = error.batchRequestIdx;
          if (failed !== undefined) {
            const before = others.slice(0, failed).filter((other) => queries.includes(other));
            error.batchRequestIdx = before.length;
          }
          throw error;
        }),
    });
}

function hookExtensions(extensions: Extensions, hook: Hooks["extension"]): void {
  if (Object.hasOwn(extensions, "getAllQueryCallbacks")) return;
  const getCallbacks = extensions.getAllQueryCallbacks.bind(extensions);
  extensions.getAllQueryCallbacks = (model, operation) =>
    getCallbacks(model, operation).map((run) => (given) => hook(callOf(given), () => run(given)));
}

/** Hooks this one client and its relatives. Returns a function that turns on `creation`, which has a cost. */
export function installHooks(client: object, hooks: Hooks): () => void {
  const root = internalsOf(client);
  const { _request: request, _transactionWithCallback: transaction } = root;
  const { _requestHandler: handler, _createPrismaPromise: createPromise } = root;
  const enqueue = handler.request.bind(handler);
  let creation: AsyncResource | undefined;

  root._request = function (call) {
    const created = creation;
    creation = undefined;
    hookExtensions(this._extensions, hooks.extension);
    return hooks.call(this, call, (changed) => request.call(this, changed), created);
  };
  root._transactionWithCallback = function (options) {
    return hooks.transaction(this, () => transaction.call(this, options));
  };
  handler.request = (call) => {
    const { modelName: model, action, args, dataPath, protocolQuery } = call;
    hooks.queue({ model, action, args, dataPath }, protocolQuery);
    return enqueue(call);
  };
  hookEngine(root._engine, hooks.engine);

  return () => {
    // A Prisma promise starts when it is awaited, and then calls `_request` at once.
    root._createPrismaPromise = (start, spec) => {
      const created = new AsyncResource("trailbook");
      return createPromise((inTransaction) => {
        creation = created;
        try {
          return start(inTransaction);
        } finally {
          creation = undefined;
        }
      }, spec);
    };
  };
}
