"use client";

import type { ReactNode } from "react";
import { Button } from "../../packages/react/src/ui/button";
import { Problem } from "../../packages/react/src/ui/problem";
import { useSignIn } from "./use-sign-in";

/** It takes a press, so that a chat's preview of the link does not use it up. */
export function LinkSignIn({ token }: { token: string }): ReactNode {
  const { submit, isReady, isPending, problem } = useSignIn("link", "/");
  return (
    <div className="space-y-4">
      {problem ? (
        <Problem>{problem}</Problem>
      ) : (
        <p className="text-muted">This link works once. Its use is recorded in the audit log.</p>
      )}
      <Button
        variant="primary"
        disabled={!isReady}
        onClick={() => submit({ token })}
        className="h-9 w-full"
      >
        {isPending ? "Signing in…" : "Sign in"}
      </Button>
    </div>
  );
}
