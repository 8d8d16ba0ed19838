"use client";

import type { ReactNode } from "react";
import { LoadFailure, type LoadFailureProps } from "@/components/shell/load-failure";

export default function RootError(props: LoadFailureProps): ReactNode {
  return (
    <main>
      <LoadFailure {...props} />
    </main>
  );
}
