import { LineBreaker } from "linebreak";
import type { Cluster } from "./shaper";

const CHINESE_OR_JAPANESE = /[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}]/u;
const THAI_OR_LAO = /[\p{sc=Thai}\p{sc=Lao}]/u;
const dictionary = new Intl.Segmenter("th", { granularity: "word" });

/** Where a line may end inside text that has no spaces, as offsets. */
function breaksIn(text: string): number[] {
  if (THAI_OR_LAO.test(text)) {
    const words = Array.from(dictionary.segment(text), (one) => (one.isWordLike ? one.index : 0));
    return words.filter(Boolean);
  }
  return CHINESE_OR_JAPANESE.test(text)
    ? Array.from(new LineBreaker(text), ({ position }) => position)
    : [];
}

/** How many of the clusters stay on the line, given that the last of them does not fit. */
function lastBreak(clusters: Cluster[], following: Cluster[]): number {
  const wordStart = clusters.findLastIndex(({ text }) => text === " ") + 1;
  const word = [...clusters.slice(wordStart), ...following].map(({ text }) => text);
  const breaks = new Set(breaksIn(word.join("")));
  let [kept, offset] = [wordStart, 0];
  for (let index = wordStart; index < clusters.length; index++) {
    if (breaks.has(offset)) kept = index;
    offset += clusters[index]?.text.length ?? 0;
  }
  return kept;
}

/** A dictionary needs to see the rest of a word to know where it starts. */
const LOOK_AHEAD = 20;

/**
 * Each line's start and end. Lines end at spaces, or where a script without spaces allows it, and
 * inside a word only if it is longer than a line. The width is in ems.
 */
export function breakLines(clusters: Cluster[], width: number): [start: number, end: number][] {
  const lines: [number, number][] = [];
  const add = (start: number, end: number): void => {
    while (end > start && clusters[end - 1]?.text === " ") end--;
    lines.push([start, end]);
  };
  let [start, used] = [0, 0];
  for (let index = 0; index < clusters.length; index++) {
    const cluster = clusters[index] as Cluster;
    used += cluster.width;
    if (used <= width || cluster.text === " " || index === start) continue;
    const following = clusters.slice(index + 1, index + LOOK_AHEAD);
    const kept = lastBreak(clusters.slice(start, index + 1), following);
    const end = kept > 0 ? start + kept : index;
    add(start, end);
    [start, used, index] = [end, 0, end - 1];
  }
  add(start, clusters.length);
  return lines;
}
