"use client";

import { ChevronDown, Download } from "lucide-react";
import type { ReactNode } from "react";
import { Button, buttonClass } from "./ui/button";
import { ClosePopover, Popover } from "./ui/popover";
import { useZone } from "./ui/time";

const FORMATS = [
  { label: "CSV, a row per changed field", options: "format=csv&layout=changes" },
  { label: "CSV with semicolons", options: "format=csv&delimiter=%3B" },
  { label: "JSON Lines", options: "format=jsonl" },
  { label: "OCSF, for a SIEM", options: "format=ocsf" },
  { label: "PDF report", options: "format=pdf" },
  { label: "Bundle with proofs", options: "format=bundle" },
];

interface ExportMenuProps {
  query: string;
  /** Why this view cannot be a PDF. It is shown here because a refused download gives no reason. */
  pdfNote?: string;
  /** A bundle is of one tenant's log. */
  isOfSeveral?: boolean;
}

/** Plain links, so that the browser streams the file to disk and shows a failure as one. */
export function ExportMenu({ query, pdfNote, isOfSeveral }: ExportMenuProps): ReactNode {
  const filter = new URLSearchParams(query);
  const zone = useZone();
  const href = (options: string): string => {
    const needsZone = options === "format=pdf" && !filter.has("tz");
    return `/api/audit-logs/export?${[options, query, needsZone && `tz=${encodeURIComponent(zone)}`].filter(Boolean).join("&")}`;
  };
  const refused = [pdfNote && "format=pdf", isOfSeveral && "format=bundle"];
  return (
    <div className="flex">
      <a href={href("format=csv")} download className={`${buttonClass()} rounded-r-none`}>
        <Download /> Export CSV
      </a>
      <Popover
        label="Other formats"
        trigger={
          <Button isIcon aria-label="Other formats" className="-ml-px rounded-l-none">
            <ChevronDown />
          </Button>
        }
        className="w-60 p-1"
      >
        {FORMATS.filter(({ options }) => !refused.includes(options)).map(({ label, options }) => (
          <ClosePopover key={label} asChild>
            <a href={href(options)} download className="menu-item">
              {label}
            </a>
          </ClosePopover>
        ))}
        {pdfNote && <p className="mt-1 border-t px-2 py-1.5 text-xs text-muted">{pdfNote}</p>}
        {isOfSeveral && (
          <p className="mt-1 border-t px-2 py-1.5 text-xs text-muted">
            For a bundle with proofs, choose one tenant.
          </p>
        )}
      </Popover>
    </div>
  );
}
