"use client";

import { VenetianMask } from "lucide-react";
import type { ReactNode } from "react";
import type { ActionResult } from "@/lib/access/action";
import { Button } from "../../packages/react/src/ui/button";
import { useAction } from "../ui/use-action";

interface ImpersonationBannerProps {
  adminName: string;
  userName: string;
  stop(input: undefined): Promise<ActionResult<void>>;
}

export function ImpersonationBanner({
  adminName,
  userName,
  stop,
}: ImpersonationBannerProps): ReactNode {
  const { run, isPending, failure } = useAction();
  return (
    <section
      aria-label="Impersonation"
      className="sticky top-0 z-30 flex items-center gap-3 border-b border-problem/30 bg-problem-soft px-4 py-2 md:px-8"
    >
      <VenetianMask className="size-4 shrink-0 text-problem" />
      <p className="flex-1 text-problem">
        You are {adminName}, acting as <strong>{userName}</strong>. Changes are recorded with both
        names. {failure?.error}
      </p>
      <Button
        disabled={isPending}
        onClick={() =>
          run(
            () => stop(undefined),
            () => location.replace("/users"),
          )
        }
      >
        Stop
      </Button>
    </section>
  );
}
