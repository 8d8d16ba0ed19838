import type { GetToken } from "../types";
import { ApiError, bodyOf, type Client } from "./client";

const POLL_MS = 5000;
const TIMEOUT_MS = 60_000;
const MAX_WAIT_SECONDS = 10;
const AWAY = "The audit log cannot be reached right now.";

async function ask(getToken: GetToken): Promise<string> {
  const answer = await getToken();
  const token = typeof answer === "string" ? answer : answer.token;
  if (typeof token !== "string" || !token) throw new Error("getToken gave no token.");
  return token;
}

function save(file: Blob, name: string): void {
  const href = URL.createObjectURL(file);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  // The browser reads it after the click has returned.
  setTimeout(() => URL.revokeObjectURL(href), TIMEOUT_MS);
}

/** Reads with a viewer token, which it asks for when it has none or Trailbook refuses the last. */
export function tokenClient(url: string, getToken: GetToken): Required<Client> {
  let current: Promise<string> | undefined;

  /** Requests that were refused with the same token share the next one. */
  function tokenAfter(refused?: Promise<string>): Promise<string> {
    if (!current || current === refused) {
      current = ask(getToken).catch((cause: unknown) => {
        current = undefined;
        throw Object.assign(new ApiError(AWAY), { cause });
      });
    }
    return current;
  }

  async function request(path: string, signal?: AbortSignal): Promise<Response> {
    let token = tokenAfter();
    const send = async (): Promise<Response> =>
      fetch(url.replace(/\/+$/, "") + path, {
        headers: { Authorization: `Bearer ${await token}` },
        credentials: "omit",
        cache: "no-store",
        signal,
      }).catch(() => Promise.reject(new ApiError(AWAY)));

    let response = await send();
    if (response.status === 429) {
      const seconds = Number(response.headers.get("Retry-After")) || 1;
      if (seconds > MAX_WAIT_SECONDS) return response;
      await new Promise((resolve) => setTimeout(resolve, seconds * 1000));
      response = await send();
    }
    if (response.status !== 401) return response;
    token = tokenAfter(token);
    return send();
  }

  return {
    pollMs: POLL_MS,
    get: async (path) => bodyOf(await request(path, AbortSignal.timeout(TIMEOUT_MS))),
    async download(path) {
      const response = await request(path);
      if (!response.ok) return bodyOf(response);
      const file = await response.blob().catch(() => {
        throw new ApiError("The export broke off, so nothing was saved. Try again.");
      });
      const name = /filename="([^"]+)"/.exec(response.headers.get("Content-Disposition") ?? "");
      save(file, name?.[1] ?? "audit-log");
    },
  };
}
