import { setImmediate as breathe } from "node:timers/promises";
import PDFDocument from "pdfkit";
import type { ExportJob } from "../export-job";
import { headingOf, type Item } from "./content";
import { MAIN_FONT } from "./fonts";
import { emptyRows, headingRows, itemRows, PAGE, Pages, STYLES, WIDTH, type Row } from "./layout";
import { Typesetter } from "./typesetter";

function drawRows(document: PDFKit.PDFDocument, setter: Typesetter, rows: Row[]): void {
  let y = PAGE.margin;
  for (const { height, cells = [], fill } of rows) {
    if (fill) document.rect(PAGE.margin + fill.x, y, WIDTH - fill.x, height).fill(fill.color);
    for (const { line, style, x } of cells)
      setter.draw(line, style, PAGE.margin + x, y + height * 0.72);
    y += height;
  }
}

function drawFooter(setter: Typesetter, title: string, number: string): void {
  const [style, baseline] = [STYLES.note, PAGE.height - 32];
  const [line, more] = setter.wrap(title, style, WIDTH - 100);
  const write = (text: string, left: (width: number) => number): void => {
    for (const one of setter.wrap(text, style, WIDTH))
      setter.draw(one, style, PAGE.margin + left(one.width), baseline);
  };
  if (line) setter.draw(line, style, PAGE.margin, baseline);
  if (line && more) write("…", () => line.width);
  write(number, (width) => WIDTH - width);
}

/** The file, a page at a time. Other requests get a turn after each entry and each page. */
export async function* renderReport(items: Item[], job: ExportJob): AsyncGenerator<Uint8Array> {
  const heading = headingOf(job, items.length);
  const title = `Audit log report · ${heading.organization}`;
  const document = new PDFDocument({
    autoFirstPage: false,
    font: MAIN_FONT.regular,
    lang: "en",
    displayTitle: true,
    info: { Title: title, Author: job.author, Creator: "Trailbook", CreationDate: job.madeAt },
  });
  const setter = new Typesetter(document);
  const layout = new Pages();
  layout.add(headingRows(setter, heading));
  if (items.length === 0) layout.add(emptyRows(setter));
  for (const item of items) {
    layout.add(itemRows(setter, item));
    await breathe();
  }

  for (const [index, rows] of layout.pages.entries()) {
    document.addPage({ size: [PAGE.width, PAGE.height], margin: 0 });
    drawRows(document, setter, rows);
    drawFooter(setter, title, `Page ${index + 1} of ${layout.pages.length}`);
    const written = document.read() as Buffer | null;
    if (written) yield written;
    await breathe();
  }
  setter.finish();
  document.end();
  for await (const rest of document) yield rest as Buffer;
}
