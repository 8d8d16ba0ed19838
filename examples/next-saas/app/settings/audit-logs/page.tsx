import { AuditFeed } from "@trailbook/react";
import type { ReactNode } from "react";

export default function AuditLogsPage(): ReactNode {
  return (
    <>
      <h1>Audit Logs</h1>
      <AuditFeed />
    </>
  );
}
