import bidiFactory from "bidi-js";
import { breakLines } from "./break-lines";
import { ClusterFont } from "./cluster-font";
import { MAIN_FONT, type Weight } from "./fonts";
import { Shaper, type Cluster } from "./shaper";

export interface Style {
  font: Weight;
  size: number;
  color: string;
  /** A user's own text, whose first letter decides its direction. Ours runs from left to right. */
  isQuoted?: boolean;
}

export interface Line {
  /** Text that PDFKit can draw in the main font, or else clusters from left to right. */
  content: string | Cluster[];
  width: number;
  /** Room on the left, which aligns a right-to-left paragraph of several lines. */
  indent: number;
}

const bidi = bidiFactory();

/** bidi-js reads UTF-16 units, so each cluster is given to it as one unit of the same class. */
function unitOf({ text }: Cluster): string {
  if ((text.codePointAt(0) ?? 0) <= 0xffff) return text.charAt(0);
  return /^\p{L}/u.test(text) ? "a" : "*";
}

/** Breaks text into lines and draws them. Lines are known before drawing, so pages can be counted. */
export class Typesetter {
  private readonly shaper = new Shaper();
  private readonly clusterFonts: ClusterFont[] = [];
  private readonly mirrors = new Map<Cluster, Cluster>();

  constructor(private readonly document: PDFKit.PDFDocument) {}

  /** In right-to-left text a bracket faces the other way, and is still copied as itself. */
  private mirror(cluster: Cluster, weight: Weight): Cluster {
    const opposite = bidi.getMirroredCharacter(cluster.text);
    const [shape, more] = opposite ? this.shaper.shape(opposite, weight) : [];
    if (!shape || more) return cluster;
    const mirrored = this.mirrors.get(cluster) ?? { ...shape, text: cluster.text, isPlain: false };
    this.mirrors.set(cluster, mirrored);
    return mirrored;
  }

  private wrapParagraph(text: string, { font, size, isQuoted }: Style, room: number): Line[] {
    const clusters = this.shaper.shape(text, font);
    const ranges = breakLines(clusters, room / size);
    const units = clusters.every(({ isPlain }) => isPlain) ? "" : clusters.map(unitOf).join("");
    const order = units ? bidi.getEmbeddingLevels(units, isQuoted ? "auto" : "ltr") : undefined;
    const level = order?.paragraphs[0]?.level ?? 0;

    return ranges.map(([start, end]) => {
      let line = clusters.slice(start, end);
      if (order) {
        const levels = order.levels.subarray(start, end);
        const paragraphs = [{ start: 0, end: line.length - 1, level }];
        line = bidi
          .getReorderedIndices(units.slice(start, end), { levels, paragraphs })
          .map((at) => {
            const cluster = clusters[start + at] as Cluster;
            return (levels[at] ?? 0) % 2 === 1 ? this.mirror(cluster, font) : cluster;
          });
      }
      const width = size * line.reduce((sum, cluster) => sum + cluster.width, 0);
      const isPlain = line.every((cluster) => cluster.isPlain);
      return {
        content: isPlain ? line.map((cluster) => cluster.text).join("") : line,
        width,
        indent: level === 1 && ranges.length > 1 ? room - width : 0,
      };
    });
  }

  wrap(text: string, style: Style, room: number): Line[] {
    const paragraphs = text.normalize("NFC").replaceAll("\t", " ").split(/\r?\n/);
    return paragraphs.flatMap((paragraph) => this.wrapParagraph(paragraph, style, room));
  }

  draw({ content, indent }: Line, { font, size, color }: Style, x: number, baseline: number): void {
    const document = this.document.fillColor(color);
    if (typeof content === "string") {
      document.font(MAIN_FONT[font], size);
      document.text(content, x + indent, baseline, { lineBreak: false, baseline: "alphabetic" });
      return;
    }
    // A line stays in one font, or readers would turn each right-to-left part of it on its own.
    if (!this.clusterFonts.at(-1)?.hasRoomFor(content))
      this.clusterFonts.push(new ClusterFont(document, `Shaped${this.clusterFonts.length + 1}`));
    this.clusterFonts.at(-1)?.draw(content, size, x + indent, baseline);
  }

  /** Must be called before the document ends. */
  finish(): void {
    for (const font of this.clusterFonts) font.embed();
  }
}
