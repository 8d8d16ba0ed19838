import { expect, test } from "vitest";
import { MAX_BYTES, MAX_ROWS } from "./limits";
import { findDecimalMark, readingsOf } from "./read-number";
import { readTable } from "./read-table";
import { readUpload } from "./read-upload";

const CLEAN = 'name,email,notes\nZoë,zoe@example.com,"€5\nowed"\nBo,,\n';
const utf16 = (text) => Buffer.from(text, "utf16le");
const read = (content) => readTable(Buffer.from(content));

test.each([
  ["UTF-8", CLEAN],
  ["a byte-order mark", `\uFEFF${CLEAN}`],
  ["UTF-16LE", utf16(`\uFEFF${CLEAN}`)],
  ["UTF-16BE", utf16(`\uFEFF${CLEAN}`).swap16()],
  ["UTF-16 and no mark", utf16(CLEAN)],
  ["Windows-1252", Buffer.from(CLEAN.replace("€", "\x80"), "latin1")],
  ["semicolons", CLEAN.replaceAll(",", ";")],
  ["tabs", CLEAN.replaceAll(",", "\t")],
  ["spaces after the commas", CLEAN.replaceAll(",", ", ")],
  ["Windows line ends", CLEAN.replaceAll("\n", "\r\n")],
  ["decomposed accents", CLEAN.normalize("NFD")],
  ["other headings", CLEAN.replace("name,email", "FULL NAME,E-Mail")],
  ["a title", `Guests, by "name"\n\n${CLEAN}`],
  ["blank rows", `\n${CLEAN.replace("Bo", ",,\n\nBo")} \n`],
  ["a repeated header", CLEAN.replace("Bo", "name,email,notes\nBo")],
])("a file with %s reads as the clean one", (_, content) => {
  expect(read(content).rows.map(({ cells }) => cells)).toEqual([
    { name: "Zoë", email: "zoe@example.com", notes: "€5\nowed" },
    { name: "Bo", email: "", notes: "" },
  ]);
});

test("rows are numbered as a spreadsheet shows them", () => {
  expect(read(`Title\n\n${CLEAN}`)).toMatchObject({ headerRow: 3, rows: [{ row: 4 }, { row: 5 }] });
});

test("a no-break space reads as a space", () => {
  expect(read("name\nBo\u00A0Li").rows[0].cells.name).toBe("Bo Li");
});

test("columns that are not used are named", () => {
  expect(read("name,Age,,\nBo,7,x,").ignoredColumns).toEqual(["Age", "Column 3 (no heading)"]);
});

test.each([
  ["nothing", " \n", /empty/],
  ["no header", "Bo,bo@example.com", /No header/],
  ["a column twice", "name,email,E-mail\n", /Row 1 has two columns for Email/],
  ["an open quote", 'name\nAl\n\n"Bo\nCy', /Row 4 has a quote/],
  ["a workbook", "PK\x03\x04", /workbook/],
  [
    "two encodings",
    [...Buffer.from("name\nПётр Ильин\n"), 0xc8, 0xe2, 0xe0, 0xed],
    /Line 3 is not in UTF-8/,
  ],
  ["too many rows", `name\n${"Bo\n".repeat(MAX_ROWS + 1)}`, /100,000 rows/],
])("a file that holds %s is refused", (_, content, message) => {
  expect(() => read(content)).toThrow(message);
});

test("an upload of unstated length is refused once it passes the limit", async () => {
  const body = Buffer.alloc(MAX_BYTES + 1);
  const upload = new Response(body, { headers: { "Content-Type": "text/csv" } });
  await expect(readUpload(upload)).rejects.toMatchObject({ status: 413 });
});

test.each([
  ["1250.50", [], ["1250.5"]],
  ["1.250,50", [], ["1250.5"]],
  ["-1 250,5", [], ["-1250.5"]],
  ["1.2505E+03", [], ["1250.5"]],
  ["0,125", [], ["0.125"]],
  ["1,250", [], ["1250", "1.25"]],
  ["1,250", ["9.99"], ["1250"]],
  ["1.250", ["9,99"], ["1250"]],
  ["1.250", ["9,99", "9.99"], ["1.25", "1250"]],
  ["-", [], []],
])("the number %s beside %j reads as %j", (text, others, readings) => {
  expect(readingsOf(text, findDecimalMark([text, ...others]))).toEqual(readings);
});
