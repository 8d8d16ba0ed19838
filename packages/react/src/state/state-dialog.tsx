"use client";

import dynamic from "next/dynamic";
import { useState, type ReactNode } from "react";
import { Dialog } from "../ui/dialog";
import { Skeleton } from "../ui/skeleton";
import type { RecordKey } from "../../../../components/audit/paths";
import type { Moment } from "./state-comparison";

const StateComparison = dynamic(() => import("./state-comparison"), {
  loading: () => <Skeleton rows={4} />,
});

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
      <StateComparison {...props} />
    </Dialog>
  );
}
