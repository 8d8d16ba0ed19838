import type {
  Entry,
  EntryPage,
  ExternalEvent,
  Id,
  PageQuery,
  TailPage,
  ViewerToken,
  ViewerTokenOptions,
} from "./api-types";

const FIRST_WAIT_MS = 250;
const LONGEST_WAIT_MS = 60_000;
const WORTH_RETRYING = [408, 429, 500, 502, 503, 504];

export interface TrailbookOptions {
  /** Such as `https://audit.example.com`. */
  url: string;
  /** An API key. It belongs on a server, never in a browser. */
  key: string;
  /** How often to try again while Trailbook is away or busy. Default: 4. */
  retries?: number;
  /** For each attempt. Default: 40,000, which outlasts the longest search. */
  timeoutMs?: number;
  fetch?: typeof fetch;
}

export class TrailbookError extends Error {
  override readonly name = "TrailbookError";

  constructor(
    message: string,
    /** Undefined if there was no answer. */
    readonly status?: number,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

interface Call {
  query?: PageQuery;
  body?: object;
  signal?: AbortSignal;
}

/** Ends early if `signal` aborts. */
function wait(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(end, signal?.aborted ? 0 : ms);
    function end(): void {
      clearTimeout(timer);
      signal?.removeEventListener("abort", end);
      resolve();
    }
    signal?.addEventListener("abort", end);
  });
}

function toSearch(query: PageQuery = {}): string {
  const search = new URLSearchParams();
  for (const [name, given] of Object.entries(query)) {
    const values = [given ?? []].flat();
    // Leaving it out would select everything, where the caller meant nothing.
    if (Array.isArray(given) && values.length === 0 && !name.startsWith("not_"))
      throw new TypeError(`The filter ${name} is an empty list.`);
    for (const value of values)
      search.append(name, value instanceof Date ? value.toISOString() : String(value));
  }
  return search.toString();
}

function parseJson(text: string): { error?: string } | undefined {
  try {
    return JSON.parse(text) ?? undefined;
  } catch {
    return undefined;
  }
}

const withoutBigInts = (_: string, value: unknown): unknown =>
  typeof value === "bigint" ? String(value) : value;

/** Calls Trailbook's HTTP API. Every call is safe to repeat, so each is tried again after an outage. */
export class Trailbook {
  // Truly private, so that logging the client does not print its key.
  readonly #options: TrailbookOptions;

  constructor(options: TrailbookOptions) {
    if (!/^https?:\/\//.test(options.url ?? "") || !URL.canParse(options.url))
      throw new TypeError("Trailbook needs a url such as https://audit.example.com.");
    if (!options.key?.trim()) throw new TypeError("Trailbook needs a key: an API key.");
    this.#options = { ...options, url: options.url.replace(/\/+$/, ""), key: options.key.trim() };
  }

  /** A token with which one customer's browser reads their own log. Needs an operator's key. */
  createViewerToken({ viewer, ...options }: ViewerTokenOptions): Promise<ViewerToken> {
    const body = {
      organization_id: options.organizationId,
      viewer: viewer && {
        id: viewer.id,
        name: viewer.name || viewer.email || String(viewer.id),
        email: viewer.email || undefined,
      },
      resource_type: options.resourceType,
      resource_id: options.resourceId,
      user_id: options.userId,
      can: options.can,
      expires_in: options.expiresIn,
    };
    return this.#call("/api/viewer-tokens", { body });
  }

  /** One page, newest first. Pass its `next_cursor` as `cursor` for the next. */
  list(query?: PageQuery): Promise<EntryPage> {
    return this.#call("/api/audit-logs", { query });
  }

  /** Every entry that matches, newest first. Pages are fetched as they are needed. */
  async *entries(query: PageQuery = {}): AsyncGenerator<Entry, void> {
    let { cursor } = query;
    do {
      const page = await this.list({ ...query, cursor });
      yield* page.audit_logs;
      cursor = page.next_cursor ?? undefined;
    } while (cursor);
  }

  /** Pages of one log in sealed order, each entry once. It waits for new ones until `signal` aborts. */
  async *follow(
    query: PageQuery = {},
    { signal, everyMs = 2000 }: { signal?: AbortSignal; everyMs?: number } = {},
  ): AsyncGenerator<TailPage, void> {
    let { cursor } = query;
    while (!signal?.aborted) {
      let page: TailPage;
      try {
        page = await this.#call("/api/audit-logs/tail", { query: { ...query, cursor }, signal });
      } catch (error) {
        if (signal?.aborted) return;
        throw error;
      }
      if (page.audit_logs.length > 0) yield page;
      cursor = page.next_cursor;
      if (!page.has_more) await wait(everyMs, signal);
    }
  }

  /** Records up to 1,000 events, all or none, and returns their entries' ids. An operator may name a tenant. */
  async sendEvents(
    events: ExternalEvent[],
    { organizationId }: { organizationId?: Id } = {},
  ): Promise<string[]> {
    const keyed = events.map((event) => ({
      ...event,
      idempotency_key: event.idempotency_key ?? crypto.randomUUID(),
    }));
    const body = { organization_id: organizationId, events: keyed };
    return (await this.#call<{ ids: string[] }>("/api/events", { body })).ids;
  }

  async #call<Answer>(path: string, { query, body, signal }: Call): Promise<Answer> {
    const { url, key, retries = 4, timeoutMs = 40_000, fetch: send = fetch } = this.#options;
    const search = toSearch(query);
    const request = {
      method: body ? "POST" : "GET",
      headers: { Authorization: `Bearer ${key}`, "Content-Type": "application/json" },
      body: body && JSON.stringify(body, withoutBigInts),
    };
    for (let attempt = 0; ; attempt++) {
      const timeout = AbortSignal.timeout(timeoutMs);
      let failure: TrailbookError;
      let askedMs = 0;
      try {
        const response = await send(`${url}${path}${search && "?"}${search}`, {
          ...request,
          signal: signal ? AbortSignal.any([signal, timeout]) : timeout,
        });
        const answer = parseJson(await response.text());
        if (response.ok && answer) return answer as Answer;
        const fault =
          answer?.error ?? `${url} answered ${response.status}, and not as Trailbook does.`;
        failure = new TrailbookError(fault, response.status);
        askedMs = Number(response.headers.get("Retry-After")) * 1000 || 0;
      } catch (cause) {
        failure = new TrailbookError(`Trailbook did not answer at ${url}.`, undefined, { cause });
      }
      const mayPass = failure.status === undefined || WORTH_RETRYING.includes(failure.status);
      if (!mayPass || attempt >= retries || signal?.aborted) throw failure;
      const backoffMs = FIRST_WAIT_MS * 2 ** attempt * (0.5 + Math.random());
      await wait(Math.min(Math.max(askedMs, backoffMs), LONGEST_WAIT_MS), signal);
    }
  }
}
