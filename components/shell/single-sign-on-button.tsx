"use client";

import { signIn } from "next-auth/react";
import { useState, type ReactNode } from "react";
import { INVITE_COOKIE, PROVIDER_ID } from "@/lib/access/single-sign-on/names";
import { Button } from "../../packages/react/src/ui/button";
import { Problem } from "../../packages/react/src/ui/problem";
import { useIsHydrated } from "../ui/use-is-hydrated";

/** Longer than next-auth's own cookies last, so that no sign-in can finish without this one. */
const INVITE_COOKIE_SECONDS = 20 * 60;

interface SingleSignOnButtonProps {
  next: string;
  inviteToken?: string;
  publicUrl: string;
  isOnlyWay: boolean;
}

export function SingleSignOnButton({
  next,
  inviteToken = "",
  publicUrl,
  isOnlyWay,
}: SingleSignOnButtonProps): ReactNode {
  const isHydrated = useIsHydrated();
  const [isPending, setIsPending] = useState(false);
  const [problem, setProblem] = useState<ReactNode>();

  async function start(): Promise<void> {
    // The provider sends the browser back to the public address, which would lack this one's cookies.
    if (location.origin !== new URL(publicUrl).origin) {
      return setProblem(
        <>
          Single sign-on works only at{" "}
          <a className="underline" href={publicUrl + location.pathname + location.search}>
            {publicUrl}
          </a>
          .
        </>,
      );
    }
    setIsPending(true);
    const seconds = inviteToken ? INVITE_COOKIE_SECONDS : 0;
    document.cookie = `${INVITE_COOKIE}=${inviteToken}; path=/api/auth; max-age=${seconds}; samesite=lax`;
    // This leaves by script. The policy's form-action would block a form's redirect to the provider.
    await signIn(PROVIDER_ID, { callbackUrl: next }).catch(() =>
      setProblem("The server did not answer. Try again."),
    );
    // Also after success, as the Back button brings the page back as it was left.
    setIsPending(false);
  }

  return (
    <div className="space-y-4">
      {problem && <Problem>{problem}</Problem>}
      <Button
        variant={isOnlyWay ? "primary" : "secondary"}
        disabled={!isHydrated || isPending}
        onClick={start}
        className="h-9 w-full"
      >
        Continue with single sign-on
      </Button>
    </div>
  );
}
