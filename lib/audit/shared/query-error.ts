/** A request to read the trail that cannot be met. The message says how to mend it. */
export class QueryError extends Error {
  constructor(
    message: string,
    readonly status: 400 | 403 | 404 | 413 | 429 | 503 = 400,
  ) {
    super(message);
  }
}
