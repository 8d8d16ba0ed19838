"use client";

import { lazy, Suspense, useState, type ReactNode } from "react";
import type { RecordKey } from "../trail";
import { Dialog } from "../ui/dialog";
import { Skeleton } from "../ui/skeleton";
import type { Moment } from "./state-comparison";

const StateComparison = lazy(() => import("./state-comparison"));

export function StateDialog({
  trigger,
  ...props
}: {
  recordKey: RecordKey;
  moment?: Moment;
  trigger: ReactNode;
}): ReactNode {
  const [isOpen, setIsOpen] = useState(false);
  return (
    <Dialog
      isWide
      title="The record as it was"
      description="Beside today's, with who had last set each field."
      trigger={trigger}
      isOpen={isOpen}
      onOpenChange={setIsOpen}
    >
      <Suspense fallback={<Skeleton rows={4} />}>
        <StateComparison {...props} />
      </Suspense>
    </Dialog>
  );
}
