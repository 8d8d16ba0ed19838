// A reader copies text by looking each glyph up in a table. Shaped glyphs do not match characters
// one to one, so with the original fonts Hindi and Arabic would be copied out of order. This font is
// made for the report instead: it has one glyph for each character of a cluster, and the first of
// them draws the whole cluster.

import type { Cluster } from "./shaper";
import { encodeFont, encodeOutline, FONT_BOX, UNITS_PER_EM } from "./true-type";

/** Glyphs are numbered with two bytes. */
const MAX_GLYPHS = 0xffff;
const NO_OUTLINE = Buffer.alloc(0);
/** Readers expect these to take no room, and otherwise put spaces around them. */
const TAKES_NO_ROOM = /[\p{Mn}\p{Cf}]/u;
/** The most that one block of a CMap may hold. */
const PAIRS_PER_BLOCK = 100;

const hex = (code: number): string => code.toString(16).padStart(4, "0");

function toUnicodeMap(characters: string[]): string {
  const pairs = characters.map(
    (one, code) => `<${hex(code)}> <${Buffer.from(one, "utf16le").swap16().toString("hex")}>`,
  );
  const blocks: string[] = [];
  for (let at = 0; at < pairs.length; at += PAIRS_PER_BLOCK) {
    const block = pairs.slice(at, at + PAIRS_PER_BLOCK);
    blocks.push(`${block.length} beginbfchar`, ...block, "endbfchar");
  }
  return [
    "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
    "/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def",
    "/CMapName /Adobe-Identity-UCS def /CMapType 2 def",
    "1 begincodespacerange <0000> <ffff> endcodespacerange",
    ...blocks,
    "endcmap CMapName currentdict /CMap defineresource pop end end",
  ].join("\n");
}

export class ClusterFont {
  private readonly glyphs = [{ character: "\ufffd", width: 0, outline: NO_OUTLINE as Buffer }];
  private readonly codes = new Map<Cluster, string>();
  private readonly reference: PDFKit.PDFKitReference;

  constructor(
    private readonly document: PDFKit.PDFDocument,
    private readonly name: string,
  ) {
    this.reference = document.ref({});
  }

  hasRoomFor(clusters: Cluster[]): boolean {
    const needed = clusters.reduce((sum, { text }) => sum + text.length, 0);
    return this.glyphs.length + needed <= MAX_GLYPHS;
  }

  private codesOf(cluster: Cluster): string {
    const known = this.codes.get(cluster);
    if (known) return known;
    // A PDF holds text as it is seen, and readers turn right-to-left text back.
    const characters = cluster.isRightToLeft ? [...cluster.text].reverse() : [...cluster.text];
    const wide = characters.filter((one) => !TAKES_NO_ROOM.test(one));
    const share = Math.round((cluster.width * UNITS_PER_EM) / (wide.length || characters.length));
    let codes = "";
    for (const character of characters) {
      const width = wide.length === 0 || wide.includes(character) ? share : 0;
      const outline = codes ? NO_OUTLINE : encodeOutline(cluster.glyphs);
      codes += hex(this.glyphs.length);
      this.glyphs.push({ character, width, outline });
    }
    this.codes.set(cluster, codes);
    return codes;
  }

  /** Draws the clusters from left to right. */
  draw(clusters: Cluster[], size: number, left: number, baseline: number): void {
    const codes = clusters.map((cluster) => this.codesOf(cluster)).join("");
    this.document.page.fonts[this.name] = this.reference;
    // PDFKit turns the page so that y runs downwards, and the text must be turned back.
    const place = `1 0 0 -1 ${left.toFixed(2)} ${baseline.toFixed(2)} Tm`;
    this.document.addContent(`BT /${this.name} ${size} Tf ${place} <${codes}> Tj ET`);
  }

  /** Puts the font in the document. Nothing can be drawn with it afterwards. */
  embed(): void {
    const write = (dictionary: object, stream?: Buffer): PDFKit.PDFKitReference => {
      const reference = this.document.ref(dictionary);
      reference.end(stream);
      return reference;
    };
    const program = encodeFont(this.glyphs);
    const descriptor = write({
      Type: "FontDescriptor",
      FontName: this.name,
      Flags: 4, // Symbolic: it has characters outside the standard Latin set.
      FontBBox: FONT_BOX,
      ItalicAngle: 0,
      Ascent: 930,
      Descent: -240,
      CapHeight: 730,
      StemV: 0,
      FontFile2: write({ Length1: program.length }, program),
    });
    const glyphs = write({
      Type: "Font",
      Subtype: "CIDFontType2",
      BaseFont: this.name,
      // PDFKit writes a plain string as a name, and a String object as text.
      CIDSystemInfo: { Registry: Object("Adobe"), Ordering: Object("Identity"), Supplement: 0 },
      FontDescriptor: descriptor,
      W: [0, this.glyphs.map(({ width }) => width)],
      CIDToGIDMap: "Identity",
    });
    const characters = this.glyphs.map(({ character }) => character);
    Object.assign(this.reference.data, {
      Type: "Font",
      Subtype: "Type0",
      BaseFont: this.name,
      Encoding: "Identity-H",
      DescendantFonts: [glyphs],
      ToUnicode: write({}, Buffer.from(toUnicodeMap(characters))),
    });
    this.reference.end(undefined);
  }
}
