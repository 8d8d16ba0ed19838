import { diffWordsWithSpace } from "diff";
import type { ReactNode } from "react";
import { Added, Removed } from "./change-values";

const LONG_TEXT = 60;
const MAX_EDITS = 1000;

type Parts = ReturnType<typeof diffWordsWithSpace>;

/** Undefined where showing the two values whole reads better: short ones, or ones with little in common. */
export function diffWords(before: string, after: string): NonNullable<Parts> | undefined {
  if (Math.max(before.length, after.length) < LONG_TEXT) return undefined;
  const parts = diffWordsWithSpace(before, after, { maxEditLength: MAX_EDITS });
  const shared = parts
    ?.filter(({ added, removed }) => !added && !removed)
    .map(({ value }) => value.trim());
  return (shared?.join("").length ?? 0) * 3 > Math.min(before.length, after.length)
    ? parts
    : undefined;
}

/** One side's text, in runs. Changed words with only spaces between them are one phrase. */
function runsOf(
  parts: NonNullable<Parts>,
  side: "before" | "after",
): { text: string; isChanged: boolean }[] {
  const own = parts.filter(({ added, removed }) => !(side === "before" ? added : removed));
  const differs = (index: number): boolean => Boolean(own[index]?.added || own[index]?.removed);
  const runs: { text: string; isChanged: boolean }[] = [];
  own.forEach(({ value }, index) => {
    const isChanged = differs(index) || (!value.trim() && differs(index - 1) && differs(index + 1));
    const last = runs.at(-1);
    if (last?.isChanged === isChanged) last.text += value;
    else runs.push({ text: value, isChanged });
  });
  return runs;
}

export function WordDiff({
  parts,
  side,
}: {
  parts: NonNullable<Parts>;
  side: "before" | "after";
}): ReactNode {
  const Highlight = side === "before" ? Removed : Added;
  return runsOf(parts, side).map(({ text, isChanged }, index) =>
    isChanged ? <Highlight key={index}>{text}</Highlight> : text,
  );
}
