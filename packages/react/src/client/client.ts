/** How the components reach Trailbook. A failure's message is fit to show. */
export interface Client {
  get<Body>(path: string): Promise<Body>;
  /** Saves a file, for a client whose credentials a plain link would not carry. */
  download?(path: string): Promise<void>;
  /** The pause between two looks for new entries. */
  pollMs: number;
}

export class ApiError extends Error {
  constructor(
    message = "The server did not answer. Check your connection and try again.",
    readonly status?: number,
  ) {
    super(message);
  }

  /** Asking again would only add refusals to the log. */
  get isRefusal(): boolean {
    return this.status === 401 || this.status === 403;
  }
}

export async function bodyOf<Body>(response: Response | undefined): Promise<Body> {
  const body = (await response?.json().catch(() => undefined)) as
    (Body & { error?: string }) | undefined;
  if (response?.ok && body) return body;
  throw new ApiError(typeof body?.error === "string" ? body.error : undefined, response?.status);
}

/** For Trailbook's own pages. */
export const cookieClient: Client = {
  get: async (path) => bodyOf(await fetch(path).catch(() => undefined)),
  pollMs: 750,
};
