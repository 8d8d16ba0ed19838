"use client";

import { signIn } from "next-auth/react";
import { useState, type ReactNode, type SubmitEvent } from "react";
import { Button } from "../../packages/react/src/ui/button";
import { Problem } from "../../packages/react/src/ui/problem";
import { useIsHydrated } from "../ui/use-is-hydrated";

export function LoginForm({ next }: { next: string }): ReactNode {
  const isHydrated = useIsHydrated();
  const [isPending, setIsPending] = useState(false);
  const [problem, setProblem] = useState<string>();

  async function submit(event: SubmitEvent<HTMLFormElement>): Promise<void> {
    event.preventDefault();
    setIsPending(true);
    const credentials = Object.fromEntries(new FormData(event.currentTarget));
    const result = await signIn("credentials", { ...credentials, redirect: false }).catch(
      () => undefined,
    );
    if (result?.ok && !result.error) return location.replace(next);
    setProblem(result?.error ?? "The server did not answer. Try again.");
    setIsPending(false);
  }

  return (
    <form method="post" onSubmit={submit} className="space-y-4">
      {problem && <Problem>{problem}</Problem>}
      <label className="block font-medium">
        Email
        <input
          name="email"
          type="email"
          autoComplete="username"
          required
          autoFocus
          className="mt-1.5 h-9 input font-normal"
        />
      </label>
      <label className="block font-medium">
        Password
        <input
          name="password"
          type="password"
          autoComplete="current-password"
          required
          className="mt-1.5 h-9 input font-normal"
        />
      </label>
      <Button
        type="submit"
        variant="primary"
        disabled={!isHydrated || isPending}
        className="h-9 w-full"
      >
        {isPending ? "Signing in…" : "Sign in"}
      </Button>
    </form>
  );
}
