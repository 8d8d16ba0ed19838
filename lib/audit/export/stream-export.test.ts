import { expect, test } from "vitest";
import { change, sampleEntry } from "../read/testing/sample-entry";
import { csvFormat } from "./csv";
import { streamExport } from "./stream-export";

test("a batch of entries with many changes each is not written in one piece", async () => {
  const changes = Array.from({ length: 500 }, (_, index) => change(`f${index}`, 1, 2));
  const entries = Array.from({ length: 9 }, (_, index) =>
    sampleEntry({ id: `e${index}`, changes }),
  );
  const batches = [entries];
  const snapshot = { read: async () => batches.shift() ?? [], close() {} };
  const format = csvFormat({ layout: "changes", delimiter: "," });

  const chunks = [];
  for await (const chunk of streamExport(snapshot, format)) chunks.push(chunk.toString());
  expect(Math.max(...chunks.map((chunk) => chunk.split("\r\n").length - 1))).toBe(500);
  expect(chunks.join("")).toBe(format.head + format.body(entries).toString());
});
