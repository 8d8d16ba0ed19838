import "@fontsource-variable/inter";
import type { Metadata } from "next";
import type { ReactNode } from "react";
import { readPreference, viewerZone } from "@/components/ui/read-preferences";
import { ZoneProvider } from "@/components/ui/zone-provider";
import "./globals.css";

export const metadata: Metadata = {
  title: { default: "Trailbook", template: "%s · Trailbook" },
  icons: "/icon.svg",
};

export default async function RootLayout({ children }: LayoutProps<"/">): Promise<ReactNode> {
  return (
    <html lang="en" data-theme={await readPreference("theme")}>
      <body>
        <ZoneProvider zone={await viewerZone()}>{children}</ZoneProvider>
      </body>
    </html>
  );
}
