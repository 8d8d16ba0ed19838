import PDFDocument from "pdfkit";
import { expect, test } from "vitest";
import { encodeOutline } from "./true-type";
import { Typesetter } from "./typesetter";

const setter = new Typesetter(new PDFDocument());
const STYLE = { font: "regular", size: 1, color: "black", isQuoted: true };

const wrap = (text, room = 100, style = {}) => setter.wrap(text, { ...STYLE, ...style }, room);
const fromLeft = ({ content }) => content.map?.(({ text }) => text).join("") ?? content;
const glyphIds = (cluster) => cluster.glyphs.map(({ glyph }) => glyph.id);
const outlineOf = (text, style) => encodeOutline(wrap(text, 100, style)[0].content[0].glyphs);

test.each([
  ["אב 12 Acme גד", true, "דג Acme 12 בא"],
  ["Order אב גד now", true, "Order דג בא now"],
  ["رقم 2026.", true, ".2026 مقر"],
  ["אב renamed it", false, "בא renamed it"],
])("%s is put in order", (text, isQuoted, seen) => {
  expect(wrap(text, 100, { isQuoted }).map(fromLeft)).toEqual([seen]);
});

test("right-to-left text starts on the first line, and is aligned right", () => {
  const lines = wrap("אבג דהו זח", 4);
  expect(lines.map(fromLeft)).toEqual(["והד גבא", "חז"]);
  for (const { indent, width } of lines) expect(indent + width).toBeCloseTo(4);
});

test("a bracket faces its right-to-left text", () => {
  const [leftmost] = wrap("(אב)")[0].content;
  expect(leftmost.text).toBe(")");
  expect(glyphIds(leftmost)).toEqual(glyphIds(wrap("(東")[0].content[0]));
});

test("an Arabic letter has a form for each place in a word", () => {
  const letters = wrap("ههه ه")[0].content.filter(({ text }) => text === "ه");
  expect(new Set(letters.map((letter) => glyphIds(letter).join())).size).toBe(4);
});

test("a Hindi short i is drawn before its consonant", () => {
  const [[syllable], [consonant]] = ["कि", "क"].map((text) => wrap(text)[0].content);
  expect(glyphIds(syllable).slice(1)).toEqual(glyphIds(consonant));
});

test("a Han character follows the language and the weight", () => {
  expect(outlineOf("直す")).not.toEqual(outlineOf("直接"));
  expect(outlineOf("直", { font: "bold" })).not.toEqual(outlineOf("直"));
});

test.each([
  ["東京都。大阪", 3.5, ["東京", "都。大", "阪"]],
  ["東京 Trailbook版", 5, ["東京", "Trailbook", "版"]],
  ["ภาษาไทยประชุม", 5, ["ภาษาไทย", "ประชุม"]],
])("%s breaks where its language allows", (text, room, lines) => {
  expect(wrap(text, room).map(fromLeft)).toEqual(lines);
});
