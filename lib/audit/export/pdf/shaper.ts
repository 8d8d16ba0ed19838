// From characters to glyphs: letters join, vowel signs move, and marks find their places.

import type { Font, Glyph } from "fontkit";
import { Fonts, JOINERS, regionOf, type Region, type Weight } from "./fonts";

/** A character with its marks, or a syllable: the least that a line may hold. Sizes are in ems. */
export interface Cluster {
  text: string;
  width: number;
  glyphs: { glyph: Glyph; x: number; y: number; scale: number }[];
  /** One character of the main font that is not right-to-left, which PDFKit can draw itself. */
  isPlain: boolean;
  isRightToLeft: boolean;
}

/** Shaping is slow, so a report shapes this many different pieces and prints the rest as code points. */
export const MAX_SHAPES = 50_000;

// The fonts draw nothing for these, so they could hide or reorder text.
const INVISIBLE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/u;
const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]/;

/** In Devanagari, Bengali, Tamil and Telugu, the sign that joins a consonant to the next. */
const VIRAMA = "[\\u094d\\u09cd\\u0bcd\\u0c4d]";
/** The Thai and Lao vowel "am" is classed as a letter, but part of it stands over the one before. */
const MARK = "[\\p{M}\\u0e33\\u0eb3]";
const CLUSTER = `[^](?:${VIRAMA}\\u200d?\\p{L}|${VIRAMA}[\\u200c\\u200d]|${MARK}){0,15}`;
const ARABIC_LETTER = "(?=\\p{L})\\p{scx=Arabic}\\p{M}{0,4}";
const ARABIC_WORD = `${ARABIC_LETTER}(?:[\\u200c\\u200d]?${ARABIC_LETTER}){0,39}`;

const CLUSTERS = new RegExp(`${CLUSTER}[\\u200c\\u200d]?`, "gu");
/** What can be shaped without its neighbours. The smaller these are, the more often they recur. */
const PIECES = new RegExp(`${ARABIC_WORD}|${CLUSTER}`, "gu");

function codePointName(character: string): string {
  return `[U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}]`;
}

/** Each glyph that takes room opens the next cluster, and the last cluster takes what is left over. */
function layOut(text: string, font: Font): Cluster[] {
  const { glyphs, positions, direction } = font.layout(text);
  const scale = 1 / font.unitsPerEm;
  let pen = 0;
  const placed = positions.map(({ xAdvance, xOffset, yOffset }, index) => {
    const left = pen;
    pen += xAdvance * scale;
    const [x, y] = [left + xOffset * scale, yOffset * scale];
    return { glyph: glyphs[index] as Glyph, left, x, y, width: xAdvance * scale };
  });
  if (direction === "rtl") placed.reverse();

  const texts = text.match(CLUSTERS) ?? [];
  const groups: (typeof placed)[] = [];
  for (const one of placed) {
    if (groups.length === 0 || (one.width > 0 && groups.length < texts.length)) groups.push([]);
    groups.at(-1)?.push(one);
  }
  return groups.map((group, index) => {
    const start = Math.min(...group.map(({ left }) => left));
    return {
      text: texts.slice(index, index === groups.length - 1 ? undefined : index + 1).join(""),
      width: group.reduce((sum, { width }) => sum + width, 0),
      glyphs: group.map(({ glyph, x, y }) => ({ glyph, x: x - start, y, scale })),
      isPlain: false,
      isRightToLeft: direction === "rtl",
    };
  });
}

export class Shaper {
  private readonly fonts = new Fonts();
  /** By weight and region, then by piece. */
  private readonly shaped = new Map<string, Map<string, Cluster[]>>();
  /** Words share their letters' shapes, and the PDF should hold each once. */
  private readonly clusters = new Map<string, Cluster>();
  private count = 0;

  /** In reading order. What no font can show becomes its code point. */
  shape(text: string, weight: Weight, region = regionOf(text)): Cluster[] {
    const known = this.shaped.get(weight + region) ?? new Map<string, Cluster[]>();
    this.shaped.set(weight + region, known);
    const clusters: Cluster[] = [];
    for (const piece of text.match(PIECES) ?? []) {
      const shaped = known.get(piece) ?? this.shapePiece(piece, weight, region);
      known.set(piece, shaped);
      clusters.push(...shaped);
    }
    return clusters;
  }

  private shapePiece(piece: string, weight: Weight, region: Region): Cluster[] {
    const characters = [...piece];
    const isSingle = characters.length === 1;
    const isVisible = !INVISIBLE.test(isSingle ? piece : piece.replace(JOINERS, ""));
    const font = isVisible ? this.fonts.find(piece, weight, region) : undefined;
    const isPlain = isSingle && font === this.fonts.main(weight) && !RIGHT_TO_LEFT.test(piece);
    if (font && isPlain) return layOut(piece, font).map((cluster) => ({ ...cluster, isPlain }));
    const isAllowed = font && this.count++ < MAX_SHAPES;
    if (isAllowed)
      return layOut(piece, font).map((cluster) => this.share(cluster, weight + region));
    if (isSingle || font) return this.shape(characters.map(codePointName).join(""), weight, region);
    return characters.flatMap((character) => this.shape(character, weight, region));
  }

  private share(cluster: Cluster, face: string): Cluster {
    const places = cluster.glyphs.map(({ glyph, x, y }) => [glyph.id, x.toFixed(3), y.toFixed(3)]);
    const key = [face, cluster.text, cluster.width.toFixed(3), places].join(" ");
    const shared = this.clusters.get(key) ?? cluster;
    this.clusters.set(key, shared);
    return shared;
  }
}
