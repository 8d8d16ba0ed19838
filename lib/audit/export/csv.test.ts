import { parse } from "csv-parse/sync";
import { describe, expect, test } from "vitest";
import { entrySchema, type Entry } from "../entry";
import { change, sampleEntry } from "../read/testing/sample-entry";
import { csvFormat, type CsvOptions } from "./csv";
import { toCsvLines } from "./spreadsheet";

const { metadata, ...topFields } = entrySchema.shape;
const FIELDS = [...Object.keys(topFields), ...Object.keys(metadata.shape)];

function write(entries: Entry[], options: Partial<CsvOptions> = {}) {
  const format = csvFormat({ layout: "entries", delimiter: ",", ...options });
  const text = format.head + format.body(entries);
  const reading = { bom: true, delimiter: options.delimiter ?? ",", record_delimiter: "\r\n" };
  const rows = parse<Record<string, string>>(text, { ...reading, columns: true });
  return { text, rows, header: parse(text, reading)[0] };
}

test("the file opens with a byte-order mark and the header, with no sep= line", () => {
  expect(write([], { delimiter: ";" }).text).toMatch(/^\uFEFFid;created_at;[^\r\n]+\r\n$/);
});

test("cells are quoted and lines ended as RFC 4180 says", () => {
  expect(toCsvLines([["a", 'b "c"', "d,e", "f\ng", null], ["h"]])).toBe(
    'a,"b ""c""","d,e","f\ng",\r\nh\r\n',
  );
});

test("a cell is quoted for the other delimiter too", () => {
  expect(toCsvLines([["a;b"]], ",") + toCsvLines([["a,b"]], ";")).toBe('"a;b"\r\n"a,b"\r\n');
});

describe("a row per entry", () => {
  test("has one column for each field of an entry", () => {
    expect(write([]).header?.toSorted()).toEqual([...FIELDS, "changes_text"].sort());
  });

  test("puts each value under its own name", () => {
    const full = { ...sampleEntry(), occurred_at: "2026-12-18T09:14:01.000Z" };
    const { metadata, ...entry } = full;
    const cells = Object.entries({ ...entry, ...metadata }).map(([name, value]) => [
      name,
      typeof value === "string" ? value : JSON.stringify(value),
    ]);
    expect(write([full]).rows).toEqual([
      { ...Object.fromEntries(cells), changes_text: "Name: Sales → Billing" },
    ]);
  });

  test("leaves a null cell empty", () => {
    expect(write([sampleEntry({ reason: null })]).rows[0]?.reason).toBe("");
  });

  test("gives a line of text to each field that held something", () => {
    const changes = [
      change("name", null, "Bo", { op: "add" }),
      change("notes", null, null, { op: "add" }),
      change("active", null, false, { op: "add" }),
    ];
    const entry = sampleEntry({ changes, operation: "insert" });
    expect(write([entry]).rows[0]?.changes_text).toBe("Name: Bo\nActive: No");
  });

  test("tells an update's kinds of nothing apart", () => {
    const changes = [change("notes", null, ""), change("flags.beta", null, "", { op: "add" })];
    expect(write([sampleEntry({ changes })]).rows[0]?.changes_text).toBe(
      "Notes: (not set) → (empty text)\nFlags › beta: (empty text)",
    );
  });
});

describe("a row per change", () => {
  const rowsOf = (...changes: Entry["changes"]) =>
    write([sampleEntry({ changes })], { layout: "changes" }).rows;

  test("keeps every other field of the entry", () => {
    const expected = FIELDS.filter((field) => field !== "changes");
    expect(write([], { layout: "changes" }).header).toEqual(expect.arrayContaining(expected));
  });

  test("spreads each change over columns", () => {
    const secret = change("secret", null, "[redacted]", { op: "add", omitted: "secret" });
    expect(rowsOf(change("tags", ["a"], false), secret)).toMatchObject([
      { resource_id: "t1", field: "tags", op: "update", old_value: '["a"]', new_value: "false" },
      { resource_id: "t1", field: "secret", op: "add", old_value: "", omitted: "secret" },
    ]);
  });

  test("keeps an entry that has no changes", () => {
    expect(rowsOf()).toMatchObject([{ resource_id: "t1", field: "", changes_text: "" }]);
  });

  test.each([-5, 0, "9007199254740993", "123456789012345678901234567890.5"])(
    "keeps the number %s exact",
    (value) => {
      expect(rowsOf(change("total", 1, value))[0]?.new_value).toBe(String(value));
    },
  );
});

describe.each([
  { layout: "entries", delimiter: "," },
  { layout: "entries", delimiter: ";" },
  { layout: "changes", delimiter: "," },
  { layout: "changes", delimiter: ";" },
] as const)("$layout split by $delimiter", (options) => {
  const rowsWith = (text: string) =>
    write(
      [sampleEntry({ resource_name: text, summary: text, changes: [change(text, text, text)] })],
      options,
    ).rows;

  test.each(["שלום עולם", "👩‍👩‍👧 🎉", 'say "hi"', "a\nb\r\nc\rd", "a,b;c\td", " padded ", "a=1"])(
    "%j reads back unchanged",
    (text) => expect(rowsWith(text)).toMatchObject([{ resource_name: text }]),
  );

  test.each(["=1+1", "+1+1", "-1+1", "@SUM(A1)", "\t=1", "\r=1", "\n=1", "  =1", "＝1+1"])(
    "%j stays text in every column",
    (formula) => {
      const [row = {}] = rowsWith(formula);
      expect(row.resource_name).toBe(`'${formula}`);
      expect(Object.values(row).filter((cell) => /^\s*[=+\-@＝]/.test(cell))).toEqual([]);
    },
  );
});
