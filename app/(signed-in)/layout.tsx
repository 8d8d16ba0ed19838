import type { ReactNode } from "react";
import { Toaster } from "sonner";
import { FailedCheckBanner } from "@/components/audit/integrity/failed-check-banner";
import { TrailActionsProvider } from "@/components/audit/trail-actions";
import { ImpersonationBanner } from "@/components/shell/impersonation-banner";
import { Sidebar } from "@/components/shell/sidebar";
import { signedInViewer } from "@/lib/access/current-viewer";
import { stopImpersonating } from "./account/actions";
import { deleteView, loadEntry, previewUndo, saveView, undo } from "./settings/audit-logs/actions";

export default async function SignedInLayout({ children }: LayoutProps<"/">): Promise<ReactNode> {
  const viewer = await signedInViewer();
  const { name, impersonator } = viewer.actor;
  return (
    <div className="flex min-h-dvh max-lg:flex-col">
      <a
        href="#content"
        className="sr-only floating focus:not-sr-only focus:fixed focus:m-2 focus:px-3 focus:py-2"
      >
        Skip to content
      </a>
      <Sidebar viewer={viewer} />
      <main id="content" className="min-w-0 flex-1">
        {impersonator && (
          <ImpersonationBanner
            adminName={impersonator.name}
            userName={name}
            stop={stopImpersonating}
          />
        )}
        <FailedCheckBanner viewer={viewer} />
        <TrailActionsProvider actions={{ loadEntry, previewUndo, undo, saveView, deleteView }}>
          {children}
        </TrailActionsProvider>
      </main>
      <Toaster
        position="bottom-center"
        toastOptions={{
          unstyled: true,
          className: "floating w-full px-4 py-3 font-sans font-medium",
        }}
      />
    </div>
  );
}
