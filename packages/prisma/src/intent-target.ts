// An intent's action is for the rows that a call names, and not for those that it drags along.

import { createHash } from "node:crypto";
import type { Call, DataField, DataModel } from "./prisma-internals";

/** Which rows take the action: this table's, by these operations, and with these digests of columns. */
export interface IntentTarget {
  model: string;
  operations?: string[];
  match?: Record<string, string>;
}

type Fields = Record<string, unknown>;

interface NestedWrite {
  operation: string;
  data?: Fields;
}

const OPERATIONS: Record<string, string[]> = {
  create: ["insert"],
  update: ["update"],
  upsert: ["insert", "update"],
  delete: ["delete"],
};

// PostgreSQL and JavaScript write these the same way.
const COMPARABLE_TYPES = ["String", "Int", "BigInt", "Boolean"];

const isFields = (value: unknown): value is Fields => typeof value === "object" && value !== null;
const listOf = (value: unknown): Fields[] => [value].flat().filter(isFields);

/** The writes to `wanted` that are nested anywhere in the data of `model`. */
function findNested(
  dataModel: DataModel,
  wanted: string,
  model: string,
  data: unknown,
): NestedWrite[] {
  if (!isFields(data)) return [];
  const found: NestedWrite[] = [];
  for (const { name, kind, type } of dataModel.models[model]?.fields ?? []) {
    const nested = data[name];
    if (kind !== "object" || !isFields(nested)) continue;
    const created = [
      ...listOf(nested.create),
      ...listOf(nested.createMany).flatMap((many) => listOf(many.data)),
      ...listOf([nested.connectOrCreate, nested.upsert].flat()).flatMap((one) =>
        listOf(one.create),
      ),
    ];
    if (type === wanted) {
      found.push(...created.map((row) => ({ operation: "insert", data: row })));
      // Connecting, setting and deleting all may update the row that holds the foreign key.
      found.push({ operation: "update" });
    }
    const updated = [
      ...listOf(nested.update).flatMap((one) => [one, one.data]),
      ...listOf(nested.upsert).map((one) => one.update),
    ];
    for (const row of [...created, ...updated]) {
      for (const deeper of findNested(dataModel, wanted, type, row)) found.push(deeper);
    }
  }
  return found;
}

function comparableFields(fields: DataField[], values: Fields): DataField[] {
  return fields.filter(
    ({ name, type }) =>
      COMPARABLE_TYPES.includes(type) &&
      values[name] !== undefined &&
      typeof values[name] !== "object",
  );
}

/** A unique filter's values, with those of a compound key brought up beside the others. */
function keyValues(fields: DataField[], where: Fields): Fields {
  const compounds = Object.entries(where).filter(
    ([key]) => !["AND", "OR", "NOT"].includes(key) && !fields.some(({ name }) => name === key),
  );
  return Object.assign({}, where, ...compounds.map(([, values]) => values)) as Fields;
}

function digests(fields: DataField[], values: Fields): Record<string, string> | undefined {
  if (fields.length === 0) return undefined;
  return Object.fromEntries(
    fields.map(({ name, dbName }) => [
      dbName ?? name,
      createHash("md5").update(String(values[name])).digest("hex"),
    ]),
  );
}

// A match makes the trigger slower, so there is one only if another row could be taken for the call's.
function matchOf(dataModel: DataModel, model: string, call: Call): IntentTarget["match"] {
  const fields = dataModel.models[model]?.fields ?? [];
  const { data, where, create, update } = (call.args ?? {}) as Fields;
  const nested = [data, create, update].flatMap((row) => findNested(dataModel, model, model, row));

  if (call.action === "create" && isFields(data)) {
    // A new row may have no key yet, so it is known by a value that each of the others lacks.
    const given = comparableFields(fields, data);
    const telling = nested.flatMap(
      ({ data: other }) => (other && given.find(({ name }) => other[name] !== data[name])) ?? [],
    );
    return digests([...new Set(telling)], data);
  }
  const mayCascade = call.action === "delete" && fields.some(({ type }) => type === model);
  if (!isFields(where) || !(nested.length > 0 || mayCascade)) return undefined;
  const values = keyValues(fields, where);
  return digests(comparableFields(fields, values), values);
}

/** Raw SQL has no target: its action is for every row that it writes. */
export function intentTarget(dataModel: DataModel, call: Call): IntentTarget | undefined {
  const { model, action } = call;
  if (!model) return undefined;
  return {
    model: dataModel.models[model]?.dbName ?? model,
    operations: OPERATIONS[action.replace(/Many.*/, "")],
    match: action.includes("Many") ? undefined : matchOf(dataModel, model, call),
  };
}
