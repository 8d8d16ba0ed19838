import { stringify } from "csv-stringify/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { CsvWriter, toCsvLines } from "./spreadsheet";

const FORMULA_START = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;

const awkward = fc.constantFrom(...`"",;\t\r\n\v =+-@＝＋－＠\u00a0\u2003\ufeff'aé€😀`, "\ud800");
const cell = fc.oneof(
  fc.string({ unit: awkward }),
  fc.string(),
  fc.double(),
  fc.constantFrom(null, undefined, '"'.repeat(500)),
);
const rows = fc.array(fc.array(cell, { minLength: 1 }), { maxLength: 4 });

test.each([",", ";"])(
  "batches with %s between cells are the bytes that csv-stringify gives",
  (delimiter) => {
    const reference = (batch) =>
      stringify(batch, {
        delimiter,
        record_delimiter: "\r\n",
        quoted_match: /[,;\t\r\n]/,
        cast: { string: (text) => (FORMULA_START.test(text) ? `'${text}` : text) },
      });
    fc.assert(
      fc.property(fc.tuple(rows, rows), (batches) => {
        const writer = new CsvWriter(delimiter);
        const chunks = batches.map((batch) => {
          for (const row of batch) writer.row(row);
          return writer.take();
        });
        return chunks.every((chunk, at) => chunk.equals(Buffer.from(reference(batches[at]))));
      }),
      { seed: 4180, numRuns: 500 },
    );
  },
);

test("a NUL is refused, and does not shift the columns", () => {
  expect(() => toCsvLines([["a\0b", "c"]])).toThrow("NUL");
});
