import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { decodeFile } from "./decode-file";

const fileOf = (names) => `name,email\n${names.map((name) => `${name},a@example.com\n`).join("")}`;

const NAMES = [
  ["cp1251", ["Иван Петров", "Ольга", "ООО РОМАШКА", "Юлія Ґалаґан"]],
  ["koi8-r", ["Иван Петров", "Ольга Щукина"]],
  ["gbk", ["张伟", "王芳", "欧阳修", "朱镕基"]],
  ["big5", ["陳志明", "許功蓋", "林美玲"]],
  ["cp932", ["山田太郎", "髙橋 さくら", "ソニー株式会社", "佐藤 ｻﾄｳ"]],
  ["cp949", ["김민준", "이서연", "김똠방"]],
  ["cp1252", ["Zoë", "José Muñoz", "Søren Ærø", "O’Brien €5", "Jürgen Größe", "João Conceição"]],
  ["cp1250", ["Łukasz Wałęsa", "Jiří Dvořák"]],
  ["cp1253", ["Γιώργος Παπαδόπουλος"]],
  ["utf16le", ["渋谷".repeat(60)]],
];

test.each(NAMES)("%s is read rightly, even with one name", (codec, names) => {
  for (const text of [...names.map((name) => fileOf([name])), fileOf(names)])
    expect(decodeFile(iconv.encode(text, codec)).text).toBe(text);
});

test.each([
  ["ru", "cp1251"],
  ["ru", "koi8-r"],
  ["zh", "gbk"],
  ["zh-Hant", "big5"],
  ["ja", "cp932"],
  ["ko", "cp949"],
  ["cs", "cp1250"],
  ["fr", "cp1252"],
  ["tr", "cp1254"],
  ["he", "cp1255"],
  ["ar", "cp1256"],
  ["th", "cp874"],
])("the names of countries in %s are read rightly from %s", (locale, codec) => {
  const countries = new Intl.DisplayNames(locale, { type: "region" });
  const names = "DE FR JP BR EG IN US SE GR TR AT CH".split(" ").map((code) => countries.of(code));
  const text = fileOf(names);
  expect(decodeFile(iconv.encode(text, codec)).text).toBe(text);
});

test.each(["Zoë", "Иван Петров", "渋谷", "\uFEFFAl"])(
  "UTF-8 with %s keeps it beside a stray byte",
  (name) => {
    const bytes = Buffer.from([...Buffer.from(`${name}\nRen`), 0xe9]);
    const text = `${name.replace("\uFEFF", "")}\nRené`;
    expect(decodeFile(bytes)).toMatchObject({ text, encoding: "UTF-8", strayLine: 2 });
  },
);

test("where two readings are close, both are offered and the chosen one is used", () => {
  const bytes = iconv.encode("name\nJan Čech", "cp1250");
  const { isUnsure, encodings } = decodeFile(bytes);
  expect(isUnsure).toBe(true);
  expect(encodings).toContainEqual({ name: "Windows-1250", sample: "Čech" });
  expect(decodeFile(bytes, "Windows-1250")).toMatchObject({
    text: "name\nJan Čech",
    isUnsure: false,
  });
});

test("a name in half-width kana alone, which looks like Russian capitals, is offered", () => {
  expect(decodeFile(iconv.encode("name\nﾔﾏﾀﾞ ﾀﾛｳ", "cp932"))).toMatchObject({
    isUnsure: true,
    encodings: expect.arrayContaining([{ name: "Shift JIS", sample: "ﾔﾏﾀﾞ ﾀﾛｳ" }]),
  });
});
