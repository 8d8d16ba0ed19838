import { useCallback, useEffect, useState } from "react";
import { useTrail } from "../trail";
import type { Answer } from "../types";
import type { ApiError } from "./client";

interface Result<Body> {
  path: string;
  attempt: number;
  body?: Body;
  error?: ApiError;
}

/** `body` is the answer for this very path, and `data` the last one for any. No path asks nothing. */
export function useApi<Body>(
  path: string | undefined,
): Answer<Body> & { body?: Body; isRefused: boolean } {
  const { client } = useTrail();
  const [attempt, setAttempt] = useState(0);
  const [result, setResult] = useState<Result<Body>>();
  useEffect(() => {
    if (!path) return;
    let isWanted = true;
    client.get<Body>(path).then(
      (body) => isWanted && setResult({ path, attempt, body }),
      (error: ApiError) =>
        isWanted &&
        setResult((last) => ({ ...(last?.path === path && last), path, attempt, error })),
    );
    return () => void (isWanted = false);
  }, [client, path, attempt]);
  const own = result?.path === path ? result : undefined;
  return {
    body: own?.body,
    data: result?.body,
    error: own?.error?.message,
    isRefused: own?.error?.isRefusal ?? false,
    isLoading: path !== undefined && own?.attempt !== attempt,
    refresh: useCallback(() => setAttempt((last) => last + 1), []),
  };
}
