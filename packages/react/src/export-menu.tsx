"use client";

import { ChevronDown, Download } from "lucide-react";
import { useState, type ReactNode } from "react";
import { useTrail } from "./trail";
import { Button, buttonClass } from "./ui/button";
import { ClosePopover, Popover } from "./ui/popover";
import { Problem } from "./ui/problem";
import { useZone } from "./ui/time";

const FORMATS = [
  { label: "CSV, a row per changed field", options: "format=csv&fit=excel&layout=changes" },
  { label: "CSV with semicolons", options: "format=csv&fit=excel&delimiter=%3B" },
  { label: "CSV, not cut to fit Excel", options: "format=csv" },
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

export function ExportMenu({ query, pdfNote, isOfSeveral }: ExportMenuProps): ReactNode {
  const { download } = useTrail().client;
  const [progress, setProgress] = useState<{ isBusy?: boolean; error?: string }>({});
  const filter = new URLSearchParams(query);
  const zone = useZone();
  const href = (options: string): string => {
    const needsZone = options === "format=pdf" && !filter.has("tz");
    return `/api/audit-logs/export?${[options, query, needsZone && `tz=${encodeURIComponent(zone)}`].filter(Boolean).join("&")}`;
  };
  const refused = [pdfNote && "format=pdf", isOfSeveral && "format=bundle"];

  /** A plain link where the cookie will do, so that the browser streams the file to disk. */
  function exporter(options: string, className: string, label: ReactNode): ReactNode {
    if (!download)
      return (
        <a href={href(options)} download className={className}>
          {label}
        </a>
      );
    const start = (): void => {
      if (progress.isBusy) return;
      setProgress({ isBusy: true });
      download(href(options)).then(
        () => setProgress({}),
        ({ message }: Error) => setProgress({ error: message }),
      );
    };
    return (
      <button type="button" onClick={start} className={className}>
        {label}
      </button>
    );
  }

  return (
    <div className="flex flex-wrap justify-end">
      {exporter(
        "format=csv&fit=excel",
        `${buttonClass()} rounded-r-none`,
        <>
          <Download /> {progress.isBusy ? "Exporting…" : "Export CSV"}
        </>,
      )}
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
            {exporter(options, "menu-item", label)}
          </ClosePopover>
        ))}
        {pdfNote && <p className="mt-1 border-t px-2 py-1.5 text-xs text-muted">{pdfNote}</p>}
        {isOfSeveral && (
          <p className="mt-1 border-t px-2 py-1.5 text-xs text-muted">
            For a bundle with proofs, choose one tenant.
          </p>
        )}
      </Popover>
      {progress.error && (
        <div className="mt-2 w-full">
          <Problem>{progress.error}</Problem>
        </div>
      )}
    </div>
  );
}
