/** Reads one of our API routes with the browser's cookie. A failure's message is fit to show. */
export async function fetchApi<Body>(path: string): Promise<Body> {
  const response = await fetch(path).catch(() => undefined);
  const body = (await response?.json().catch(() => undefined)) as
    (Body & { error?: string }) | undefined;
  if (response?.ok && body) return body;
  throw new Error(body?.error ?? "The server did not answer. Check your connection and try again.");
}
