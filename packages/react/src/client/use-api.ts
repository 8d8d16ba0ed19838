import { useEffect, useState } from "react";
import { fetchApi } from "./client";

interface Answer<Body> {
  body?: Body;
  error?: string;
}

/** The answer of one of our API routes. It has neither body nor error while loading, or with no path. */
export function useApi<Body>(path: string | undefined): Answer<Body> {
  const [answer, setAnswer] = useState<Answer<Body> & { path: string }>();
  useEffect(() => {
    if (!path) return;
    let isWanted = true;
    fetchApi<Body>(path).then(
      (body) => isWanted && setAnswer({ path, body }),
      (error: Error) => isWanted && setAnswer({ path, error: error.message }),
    );
    return () => void (isWanted = false);
  }, [path]);
  return answer && answer.path === path ? answer : {};
}
