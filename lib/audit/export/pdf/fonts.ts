// Which font draws which characters. A font is read only when a report needs it.

import { readFileSync } from "node:fs";
import { create, type Font } from "fontkit";

// A bundler that saw an import of node:module would try to bundle the fonts as code.
const { resolve } = process.getBuiltinModule("node:module").createRequire(import.meta.url);

/** Always name a font by its path: under a second name, PDFKit parses it again at every use. */
export const MAIN_FONT = {
  regular: resolve("dejavu-fonts-ttf/ttf/DejaVuSans.ttf"),
  bold: resolve("dejavu-fonts-ttf/ttf/DejaVuSans-Bold.ttf"),
};
export type Weight = keyof typeof MAIN_FONT;

const WEIGHTS = { regular: 400, bold: 700 };

/** Scripts with a Noto Sans family of their own, which is named after them. */
const SCRIPTS = ["Arabic", "Hebrew", "Devanagari", "Bengali", "Tamil", "Telugu", "Thai"].map(
  (name) => ({ family: name.toLowerCase(), pattern: new RegExp(`^\\p{scx=${name}}`, "u") }),
);
const EAST_ASIAN = ["sc", "tc", "jp", "kr"] as const;

/** Chinese, Japanese and Korean share characters, but draw some of them differently. */
export type Region = (typeof EAST_ASIAN)[number];

export function regionOf(text: string): Region {
  if (/[\p{sc=Hiragana}\p{sc=Katakana}]/u.test(text)) return "jp";
  return /\p{sc=Hangul}/u.test(text) ? "kr" : "sc";
}

/** They decide whether letters join, and need no glyph. */
export const JOINERS = /[\u200c\u200d]/g;

/** A family comes in many small files, each for some ranges of characters. */
interface FontFile {
  path: string;
  characters: RegExp;
}

const families = new Map<string, FontFile[]>();

function filesOf(family: string): FontFile[] {
  const known = families.get(family);
  if (known) return known;
  const name = `noto-sans-${family}`;
  const index = readFileSync(resolve(`@fontsource-variable/${name}/unicode.json`), "utf8");
  const files = Object.entries(JSON.parse(index) as Record<string, string>).map(([key, ranges]) => {
    const file = `${name}-${key.replace(/[[\]]/g, "")}-wght-normal.woff2`;
    const members = ranges.replace(/(?:U\+)?([\da-f]+),?/gi, "\\u{$1}");
    return {
      path: resolve(`@fontsource-variable/${name}/files/${file}`),
      characters: new RegExp(`^[${members}]`, "u"),
    };
  });
  families.set(family, files);
  return files;
}

/** The fonts of one report. Their outlines take much memory, so they are not kept for the next. */
export class Fonts {
  private readonly opened = new Map<string, Font>();

  private once(key: string, open: () => Font): Font {
    const font = this.opened.get(key) ?? open();
    this.opened.set(key, font);
    return font;
  }

  private open(path: string): Font {
    return this.once(path, () => create(readFileSync(path)) as Font);
  }

  main(weight: Weight): Font {
    return this.open(MAIN_FONT[weight]);
  }

  private *inFamily(family: string, text: string, weight: Weight): Generator<Font> {
    for (const { path, characters } of filesOf(family)) {
      if (!characters.test(text)) continue;
      yield this.once(weight + path, () => this.open(path).getVariation({ wght: WEIGHTS[weight] }));
    }
  }

  private *candidates(text: string, weight: Weight, region: Region): Generator<Font> {
    for (const { family, pattern } of SCRIPTS)
      if (pattern.test(text)) yield* this.inFamily(family, text, weight);
    yield this.main(weight);
    for (const family of new Set([region, ...EAST_ASIAN]))
      yield* this.inFamily(family, text, weight);
  }

  /** The best font that has all of the text's characters. */
  find(text: string, weight: Weight, region: Region): Font | undefined {
    const codes = Array.from(text.replace(JOINERS, ""), (one) => one.codePointAt(0) ?? 0);
    for (const font of this.candidates(text, weight, region))
      if (codes.every((code) => font.hasGlyphForCodePoint(code))) return font;
    return undefined;
  }
}
