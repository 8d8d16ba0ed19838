import { MapPinOff } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { buttonClass } from "../../packages/react/src/ui/button";
import { EmptyState } from "../../packages/react/src/ui/empty-state";
import { Page } from "../ui/page";

export function NotFound(): ReactNode {
  return (
    <Page title="Not found" isNarrow>
      <EmptyState
        icon={MapPinOff}
        title="There is nothing at this address"
        action={
          <Link href="/" className={buttonClass()}>
            Go to the start
          </Link>
        }
      >
        It may have been deleted, or it is not yours to see.
      </EmptyState>
    </Page>
  );
}
