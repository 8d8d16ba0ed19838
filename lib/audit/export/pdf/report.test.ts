import { describe, expect, test } from "vitest";
import { change, sampleEntry } from "../../read/testing/sample-entry";
import { readPdf } from "../testing/read-pdf";
import { MAX_ENTRIES } from "./content";
import { PAGE } from "./layout";
import { openReport } from "./open-report";

const JOB = {
  author: "Zoë Admin (zoe@acme.example)",
  names: {
    organization_id: [
      { id: "acme", name: "Acme Ltd" },
      { id: "globex", name: "Globex" },
    ],
    workspace_id: [{ id: "europe", name: "Europe" }],
  },
  filter: {},
  scope: { organizationIds: ["acme", "globex"] },
  madeAt: new Date("2026-12-20T10:00:00Z"),
};

function open(entries, job = {}) {
  const batches = [entries];
  return openReport({ read: async () => batches.pop() ?? [], close() {} }, { ...JOB, ...job });
}

async function report(entries, job = {}) {
  const start = await open(entries, job);
  return readPdf(new Uint8Array(await new Response(start()).arrayBuffer()));
}

const withNotes = (text) => sampleEntry({ changes: [change("notes", null, text)] });
const many = (length) =>
  Array.from({ length }, (_, index) => sampleEntry({ summary: `Change ${index}.` }));

describe("the heading", () => {
  test("states the organization, filter, period, maker, time and limit", async () => {
    const { text } = await report([sampleEntry()], {
      filter: {
        workspace_id: ["europe"],
        from: "2026-10-01",
        to: "2026-12-31",
        tz: "Europe/Berlin",
      },
    });
    for (const fact of [
      "Organization Acme Ltd Filter workspace:Europe Period",
      "2026-10-01 00:00:00 +02:00 to 2026-12-31 23:59:59 +01:00",
      "Made by Zoë Admin (zoe@acme.example)",
      "Made at 2026-12-20 11:00:00 +01:00",
      "up to 2,000 entries",
    ])
      expect(text).toContain(fact);
  });

  test("says when its maker sees only part of the log", async () => {
    const scope = { organizationIds: ["acme"], slices: [{ modules: ["users"] }] };
    expect((await report([], { scope })).text).toContain("Only the part of the log");
    expect((await report([])).text).not.toContain("Only the part of the log");
  });

  test("is followed by a sentence when nothing matches", async () => {
    expect((await report([])).text).toContain("No entries match.");
  });
});

describe("an entry", () => {
  test("has its time in the zone, its sentence, its reason and its diff", async () => {
    const { text } = await report([sampleEntry()], { filter: { tz: "America/St_Johns" } });
    expect(text).toContain("2026-12-18 Ada renamed team Sales to Billing 05:44:03 -03:30");
    expect(text).toContain("Reason: Merger");
    expect(text).toContain("Field Before After Name Sales Billing");
  });

  test("names its organization in a report on several", async () => {
    const entries = [sampleEntry({ organization_id: "globex" })];
    const { text } = await report(entries, { filter: { organization_id: ["all"] } });
    expect(text).toContain("Globex · team.updated");
  });

  test("tells values apart that would read the same", async () => {
    const changes = [change("a", null, ""), change("b", 1, "1"), change("c", "x", "x ")];
    const { text } = await report([sampleEntry({ changes })]);
    expect(text).toContain('A (not set) (empty text) B 1 "1" C "x" "x "');
  });

  test("says what a list gained and lost", async () => {
    const { text } = await report([
      sampleEntry({ changes: [change("tags", ["a", "b"], ["b", "c"])] }),
    ]);
    expect(text).toContain("Removed: a Added: c");
  });

  test.each([
    ["Łukasz Dvořák, Nguyễn", "Łukasz Dvořák, Nguyễn"],
    ["Οδυσσέας Ελύτης", "Οδυσσέας Ελύτης"],
    ["Фёдор Їжак", "Фёдор Їжак"],
    ["שלום עולם", "שלום עולם"],
    ["Rene\u0301e", "Renée"],
    ["a東京b", "a東京b"],
    ["a\u200db", "a[U+200D]b"],
    ["a🦊b", "a[U+1F98A]b"],
    ["a\u202Eb\u0007", "a[U+202E]b[U+0007]"],
  ])("prints %j as %j", async (value, printed) => {
    expect((await report([withNotes(value)])).text).toContain(printed);
  });
});

describe("other scripts", () => {
  test.each([
    "渋谷区の「東京タワー」、𠮷野家",
    "北京市朝阳区，臺灣繁體",
    "서울특별시 강남구",
    "السلام عليكم مُحَمَّد",
    "שָׁלוֹם (עולם)",
    "हिन्दी किताब कर्मिक क्षत्रिय",
    "น้ำที่ผู้ใหญ่",
    "কোম্পানি கொடு స్త్రీ",
  ])("%s is copied as it was written, in both weights", async (value) => {
    const { text } = await report([{ ...withNotes(value), summary: value }]);
    expect(text.split(value.normalize())).toHaveLength(3);
  });

  test("wrap within the margins, and lose nothing", async () => {
    const { pages, text } = await report([withNotes("渋谷".repeat(1500))]);
    expect(text.match(/渋|谷/g).join("")).toBe("渋谷".repeat(1500));
    for (const { right } of pages.flatMap(({ boxes }) => boxes))
      expect(right).toBeLessThan(PAGE.width - PAGE.margin + 1);
  });
});

describe("pages", () => {
  test("are numbered, and hold each entry once and in order", async () => {
    const entries = many(40);
    const { pages, text } = await report(entries);
    expect(pages.length).toBeGreaterThan(2);
    for (const [index, page] of pages.entries())
      expect(page.text).toContain(`Page ${index + 1} of ${pages.length}`);
    expect(text.match(/Change \d+\./g)).toEqual(entries.map(({ summary }) => summary));
  });

  test("carry a long value on, whole and within the margins", async () => {
    const { pages, text } = await report([withNotes("Ж".repeat(5000))]);
    expect(text.match(/Ж/g)).toHaveLength(5000);
    expect(pages[1].text).toMatch(/^Field Before After/);
    for (const { right, y } of pages.flatMap(({ boxes }) => boxes)) {
      expect(right).toBeLessThan(PAGE.width - PAGE.margin + 1);
      expect(y).toBeGreaterThan(30);
    }
  });

  test("are drawn with turns for other work between them", async () => {
    const reader = (await open(many(40)))().getReader();
    await reader.read();
    let hasRun = false;
    setImmediate(() => (hasRun = true));
    await reader.read();
    await reader.read();
    expect(hasRun).toBe(true);
    await reader.cancel();
  });
});

describe("the limit", () => {
  const tooLarge = { status: 413, message: expect.stringMatching(/Narrow it/) };

  test("admits its number of entries and not one more", async () => {
    await expect(open(many(MAX_ENTRIES))).resolves.toBeTypeOf("function");
    await expect(open(many(MAX_ENTRIES + 1))).rejects.toMatchObject(tooLarge);
  });

  test.each(["x", "\n"])("refuses a few entries with too much of %j", async (character) => {
    const entries = Array(250).fill(withNotes(character.repeat(9000)));
    await expect(open(entries)).rejects.toMatchObject(tooLarge);
  });
});
