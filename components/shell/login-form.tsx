"use client";

import type { ReactNode, SubmitEvent } from "react";
import { Button } from "../../packages/react/src/ui/button";
import { Problem } from "../../packages/react/src/ui/problem";
import { useSignIn } from "./use-sign-in";

export function LoginForm({ next }: { next: string }): ReactNode {
  const { submit, isReady, isPending, problem } = useSignIn("credentials", next);

  function send(event: SubmitEvent<HTMLFormElement>): Promise<void> {
    event.preventDefault();
    return submit(Object.fromEntries(new FormData(event.currentTarget)));
  }

  return (
    <form method="post" onSubmit={send} className="space-y-4">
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
      <Button type="submit" variant="primary" disabled={!isReady} className="h-9 w-full">
        {isPending ? "Signing in…" : "Sign in"}
      </Button>
    </form>
  );
}
