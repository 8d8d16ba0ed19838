import { signIn } from "next-auth/react";
import { useState } from "react";
import { useIsHydrated } from "../ui/use-is-hydrated";

interface SignIn {
  submit(credentials: object): Promise<void>;
  isReady: boolean;
  isPending: boolean;
  problem?: string;
}

/** Sends credentials, and goes to `next` if they are accepted. */
export function useSignIn(provider: "credentials" | "link", next: string): SignIn {
  const isHydrated = useIsHydrated();
  const [isPending, setIsPending] = useState(false);
  const [problem, setProblem] = useState<string>();

  async function submit(credentials: object): Promise<void> {
    setIsPending(true);
    // The default is this page's address, whose own `error` next-auth would read as a failure.
    const options = { ...credentials, callbackUrl: "/", redirect: false };
    const result = await signIn(provider, options).catch(() => undefined);
    if (result?.ok && !result.error) return location.replace(next);
    setProblem(result?.error ?? "The server did not answer. Try again.");
    setIsPending(false);
  }

  return { submit, isReady: isHydrated && !isPending, isPending, problem };
}
