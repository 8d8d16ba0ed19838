import { TrailbookProvider } from "@trailbook/react";
import Link from "next/link";
import type { ReactNode } from "react";
import { requireUser } from "../lib/auth";
import { getToken } from "../lib/get-token";
import "./styles.css";

export const metadata = { title: "Orderly" };

export default async function Layout({ children }: LayoutProps<"/">): Promise<ReactNode> {
  const user = await requireUser();
  return (
    <html lang="en">
      <body>
        <nav aria-label="Main">
          <strong>Orderly</strong>
          <Link href="/">Orders</Link>
          <Link href="/settings/audit-logs">Audit Logs</Link>
          <form action="/api/auth/signout">
            {user.name} <button>Sign out</button>
          </form>
        </nav>
        <main>
          <TrailbookProvider url={process.env.AUDIT_URL!} getToken={getToken}>
            {children}
          </TrailbookProvider>
        </main>
      </body>
    </html>
  );
}
