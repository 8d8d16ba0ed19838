import { ChevronRight, EyeOff, TriangleAlert, Undo2, Unplug } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import type { TableCoverage } from "@/lib/audit/coverage/coverage";
import { Badge } from "@/packages/react/src/ui/badge";
import { FEED_PATH } from "../paths";
import { GapList } from "./gap-list";

const COLUMNS = "grid min-w-0 flex-1 gap-x-4 gap-y-1 sm:grid-cols-[13rem_1fr_auto]";

function Fact({ label, children }: { label: string; children: ReactNode }): ReactNode {
  return (
    <div className="grid gap-x-4 sm:grid-cols-[13rem_1fr]">
      <dt className="text-muted">{label}</dt>
      <dd>{children}</dd>
    </div>
  );
}

function Badges({ table: { secrets, allowsUndo, gaps } }: { table: TableCoverage }): ReactNode {
  return (
    <span className="flex flex-wrap items-start gap-1 empty:hidden">
      {gaps.length > 0 && (
        <Badge>
          <Unplug /> {gaps.length === 1 ? "Gap" : "Gaps"}
        </Badge>
      )}
      {secrets.length > 0 && (
        <Badge>
          <EyeOff /> {secrets.length} secret
        </Badge>
      )}
      {allowsUndo && (
        <Badge>
          <Undo2 /> Undo
        </Badge>
      )}
    </span>
  );
}

function Facts({ table, type }: { table: TableCoverage; type: string }): ReactNode {
  const { isOwn, lists, secrets, ignored, allowsUndo, gaps } = table;
  const filter = { resource_type: type, source: isOwn ? "trailbook" : "application" };
  return (
    <dl className="space-y-1.5 pr-3 pb-3 pl-9">
      {lists.length > 0 && <Fact label="Lists">{lists.join(", ")}</Fact>}
      <Fact label="Secret columns">{secrets.join(", ") || "None"}</Fact>
      {ignored.length > 0 && <Fact label="Ignored columns">{ignored.join(", ")}</Fact>}
      {!isOwn && <Fact label="Undo">{allowsUndo ? "Allowed" : "Off"}</Fact>}
      <Fact label="Gaps">{gaps.length > 0 ? <GapList gaps={gaps} /> : "None on record"}</Fact>
      <Fact label="Entries">
        <Link
          href={`${FEED_PATH}?${new URLSearchParams(filter)}`}
          prefetch={false}
          className="link"
        >
          Entries of {type}
        </Link>
      </Fact>
    </dl>
  );
}

export function TableRow({ table }: { table: TableCoverage }): ReactNode {
  const line = (
    <span className={COLUMNS}>
      <span className="font-medium">{table.name}</span>
      <span>
        <span className="text-muted">{table.summary}</span>
        {table.problems.map((problem) => (
          <span key={problem} className="mt-1 flex gap-1.5 text-problem">
            <TriangleAlert className="mt-0.5 size-4 shrink-0" /> {problem}
          </span>
        ))}
      </span>
      <Badges table={table} />
    </span>
  );
  if (!table.type) return <li className="flex py-2 pr-3 pl-9">{line}</li>;
  return (
    <li>
      <details className="group">
        <summary className="flex cursor-pointer gap-2 px-3 py-2 hover:bg-subtle/50">
          <ChevronRight className="mt-0.5 size-4 shrink-0 text-muted group-open:rotate-90" />
          {line}
        </summary>
        <Facts table={table} type={table.type} />
      </details>
    </li>
  );
}
