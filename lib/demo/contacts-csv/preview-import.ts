import { createHash } from "node:crypto";
import { can, type Viewer } from "../../access/viewer";
import { db } from "../../db/runtime";
import { labelOf, VALUE_COLUMNS } from "./columns";
import type { Encoding } from "./encodings";
import { planImport, type Plan, type Write } from "./plan-import";
import { readTable, type Table } from "./read-table";
import type { ImportCounts, ImportPreview, SampleRow } from "./report";
import { toCell, type Names } from "./stored-contacts";

const SAMPLES_OF_EACH_KIND = 5;
const SHOWN_PROBLEMS = 100;
const SHOWN_CHARACTERS = 120;

export function countsOf({ writes, unchanged }: Plan): ImportCounts {
  const changed = writes.filter(({ contact }) => contact).length;
  return { created: writes.length - changed, changed, unchanged };
}

export function fingerprintOf({ writes }: Plan): string {
  const hash = createHash("sha256");
  for (const { contact, values } of writes) {
    const replaced = VALUE_COLUMNS.map((column) => column in values && contact?.[column]);
    hash.update(JSON.stringify([contact?.id, replaced, values]));
  }
  return hash.digest("hex");
}

function shorten(text: string): string {
  return text.length > SHOWN_CHARACTERS
    ? `${text.slice(0, SHOWN_CHARACTERS).toWellFormed()}…`
    : text;
}

function toSample({ row, contact, values }: Write, names: Names, mayRead: boolean): SampleRow {
  const shown = mayRead ? contact : undefined;
  const columns = VALUE_COLUMNS.filter(
    (column) => column in values && (contact || column !== "name"),
  );
  return {
    row,
    outcome: contact ? "changed" : "created",
    name: String(values.name ?? shown?.name ?? "An existing contact"),
    changes: columns.map((column) => ({
      label: labelOf(column),
      before: shown && shorten(toCell(column, shown[column], names)),
      after: shorten(toCell(column, values[column], names)),
    })),
  };
}

function noticesOf({ encoding, isUnsure, strayLine }: Table, { unknownIds }: Plan): string[] {
  const rows = unknownIds === 1 ? "1 row has" : `${unknownIds.toLocaleString("en-US")} rows have`;
  return [
    isUnsure &&
      `The file does not say how it is encoded, and ${encoding} is a guess. If letters look wrong below, choose another encoding.`,
    strayLine !== undefined &&
      `Some bytes are not UTF-8, the first in line ${strayLine}. They were read as Windows-1252, so check that line.`,
    unknownIds > 0 &&
      `${rows} an id that no contact here has. Such a row is matched by email, or else is a new contact.`,
  ].filter((notice) => notice !== false);
}

export async function previewImport(
  viewer: Viewer,
  bytes: Buffer,
  encoding?: Encoding,
): Promise<ImportPreview> {
  const table = readTable(bytes, encoding);
  const plan = await planImport(db, table, { organizationId: viewer.actor.organizationId });
  const samples = [
    ...plan.writes.filter(({ contact }) => contact).slice(0, SAMPLES_OF_EACH_KIND),
    ...plan.writes.filter(({ contact }) => !contact).slice(0, SAMPLES_OF_EACH_KIND),
  ];
  return {
    encoding: table.encoding,
    encodings: table.encodings,
    delimiter: table.delimiter,
    headerRow: table.headerRow,
    usedColumns: table.columns.map(labelOf),
    ignoredColumns: table.ignoredColumns.map(shorten),
    notices: noticesOf(table, plan),
    counts: countsOf(plan),
    samples: samples
      .sort((a, b) => a.row - b.row)
      .map((write) => toSample(write, plan.names, can(viewer, "contacts:read"))),
    problems: plan.problems
      .slice(0, SHOWN_PROBLEMS)
      .map((problem) => ({ ...problem, value: problem.value && shorten(problem.value) })),
    problemCount: plan.problems.length,
    fingerprint: fingerprintOf(plan),
  };
}
