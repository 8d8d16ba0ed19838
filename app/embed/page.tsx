import type { Metadata } from "next";
import type { ReactNode } from "react";
import { EmbeddedLog } from "@/components/embed/embedded-log";

export const metadata: Metadata = { title: { absolute: "Audit Logs" }, robots: "noindex" };

/** It holds no data. The browser takes a viewer token from the address's fragment, and reads with that. */
export default function EmbedPage(): ReactNode {
  return (
    <main className="mx-auto max-w-7xl space-y-6 p-4 sm:p-6">
      <EmbeddedLog />
    </main>
  );
}
