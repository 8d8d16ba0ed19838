import clsx from "clsx";
import { ArrowRight, Lock } from "lucide-react";
import type { ReactNode } from "react";
import { diffList, sideTexts } from "../../../../lib/audit/describe/changes";
import { emptyWords } from "../../../../lib/audit/describe/tell-apart";
import type { Change, Json } from "../types";
import { ReadableValue } from "./readable-value";

const HIGHLIGHT = "rounded box-decoration-clone px-1 py-px [unicode-bidi:isolate]";

export function Removed({ children }: { children: ReactNode }): ReactNode {
  return (
    <del className={clsx(HIGHLIGHT, "bg-removed-soft text-removed decoration-removed/50")}>
      {children}
    </del>
  );
}

export function Added({ children }: { children: ReactNode }): ReactNode {
  return <ins className={clsx(HIGHLIGHT, "bg-added-soft text-added no-underline")}>{children}</ins>;
}

/** Given the value, it says which kind of nothing, or a change between two would show none. */
export function Nothing({ value }: { value?: Json }): ReactNode {
  return <span className="text-muted italic">{emptyWords(value)}</span>;
}

function secretVerb({ old_value, new_value }: Change): string {
  if (old_value === null) return "set";
  return new_value === null ? "removed" : "changed";
}

/** Whether the two values would tell a reader nothing, since all that differs was withheld. */
function isWithheld(change: Change): boolean {
  return (
    change.omitted === "secret" && sideTexts(change).every((text) => !text || text === "[redacted]")
  );
}

function shorten(text: string, maxLength: number): string {
  return text.length > maxLength
    ? `${text
        .slice(0, maxLength)
        .toWellFormed()
        .replace(/\uFFFD$/, "")}…`
    : text;
}

/** Skips the start that two long texts share, or a preview would show the same words twice. */
export function fromDifference(before: string, after: string, maxLength: number): [string, string] {
  let shared = 0;
  while (shared < before.length && before[shared] === after[shared]) shared++;
  const start = shared > maxLength / 2 ? before.lastIndexOf(" ", shared - 8) + 1 : 0;
  const cut = (text: string): string =>
    (start > 0 ? "…" : "") + shorten(text.slice(start), maxLength);
  return [cut(before), cut(after)];
}

/** A change on one line: old → new, or the items that a list lost and gained. */
export function ChangeValues({
  change,
  maxLength,
}: {
  change: Change;
  maxLength: number;
}): ReactNode {
  if (isWithheld(change)) {
    return (
      <span className="text-muted">
        <Lock className="mr-1 inline size-3 align-[-1px]" />
        {secretVerb(change)}, value not kept
      </span>
    );
  }
  const list = change.op === "update" ? diffList(change) : undefined;
  if (list && list.added.length + list.removed.length > 0) {
    return (
      <span className="space-x-1">
        {list.removed.length > 0 && (
          <Removed>− {shorten(list.removed.join(", "), maxLength)}</Removed>
        )}
        {list.added.length > 0 && <Added>+ {shorten(list.added.join(", "), maxLength)}</Added>}
      </span>
    );
  }
  const [before, after] = fromDifference(...sideTexts(change), maxLength);
  return (
    <span>
      {change.op !== "add" &&
        (before ? (
          <Removed>
            <ReadableValue text={before} beside={after} />
          </Removed>
        ) : (
          <Nothing value={change.old_value} />
        ))}
      {change.op === "update" && (
        <ArrowRight
          role="img"
          aria-label="became"
          className="mx-1 inline size-3 align-[-1px] text-muted"
        />
      )}
      {change.op !== "remove" &&
        (after ? (
          <Added>
            <ReadableValue text={after} beside={before} />
          </Added>
        ) : (
          <Nothing value={change.new_value} />
        ))}
    </span>
  );
}
