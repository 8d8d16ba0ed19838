// Compares today's answers with release 1's. Fields and columns may be added, and none taken away.

import { expect } from "@playwright/test";
import { parse } from "csv-parse/sync";

/** Sentences for people, whose wording may change, and cursors, which are opaque. */
const FREE_TEXT = ["summary", "changes_text", "message", "next_cursor"];

function loosen(key, value) {
  const isFree = FREE_TEXT.includes(key) && value && typeof value === "string";
  return isFree ? expect.any(String) : value;
}

/** What `toMatchObject` is to be given for a value that release 1 returned. */
export function like(value) {
  return JSON.parse(JSON.stringify(value), loosen);
}

export function expectColumnsKept(csv, oldCsv, delimiter = ",") {
  const [header, oldHeader] = [csv, oldCsv].map(
    (text) => parse(text, { bom: true, delimiter, to: 1 })[0],
  );
  expect(header.slice(0, oldHeader.length)).toEqual(oldHeader);
}

/** A past state's fields are promised in no order. */
const inAnyOrder = (key, value) =>
  key === "fields" ? value.toSorted((a, b) => a.field.localeCompare(b.field)) : value;

/** Release 1 put a display name and a region's name where OCSF wants a login and a code. */
function withoutMisplaced(event) {
  delete event.user?.name;
  delete event.src_endpoint?.location?.region;
  delete event.actor.user.name;
  if (Object.keys(event.actor.user).length === 0) delete event.actor.user;
  if (Object.keys(event.actor).length === 0) delete event.actor;
  return event;
}

/** Release 1 did not record when `title` became `label`, so neither name is certain for a time before the upgrade. */
function withRenameUnknown(past) {
  if (!past.state?.label) return past;
  delete past.state.label;
  const names = ["label", "title"];
  const fields = [
    ...past.fields.filter(({ field }) => field !== "label"),
    ...names.map((field) => ({ field, is_known: false })),
  ];
  return {
    ...past,
    fields: inAnyOrder("fields", fields),
    unknown_fields: names,
    is_certain: false,
  };
}

export async function expectSameAnswer(api, { address, type, body: oldBody }) {
  const response = await api.get(address);
  const body = await response.text();
  expect([response.status(), response.headers()["content-type"]], body).toEqual([200, type]);
  const delimiter = address.includes("delimiter=;") ? ";" : ",";
  const isCsv = type.startsWith("text/csv");
  if (isCsv) expectColumnsKept(body, oldBody, delimiter);
  const read = (text) =>
    isCsv
      ? parse(text, { bom: true, columns: true, delimiter })
      : text
          .trim()
          .split("\n")
          .map((line) => JSON.parse(line, inAnyOrder));
  const promised = address.includes("format=ocsf")
    ? read(oldBody).map(withoutMisplaced)
    : read(oldBody).map((each) => (address.includes("/state?") ? withRenameUnknown(each) : each));
  expect(read(body)).toMatchObject(like(promised));
}

/** Each operation, parameter, allowed value and status of an OpenAPI document, as a line of text. */
export function promisesOf({ paths }) {
  return Object.entries(paths).flatMap(([address, methods]) =>
    Object.entries(methods).flatMap(([method, { operationId, parameters = [], responses }]) =>
      [
        `is ${operationId}`,
        ...parameters.flatMap(({ name, schema }) => [
          `takes ${name}`,
          ...((schema.items ?? schema).enum ?? []).map((value) => `takes ${name}=${value}`),
        ]),
        ...Object.keys(responses).map((status) => `answers ${status}`),
      ].map((promise) => `${method} ${address} ${promise}`),
    ),
  );
}
