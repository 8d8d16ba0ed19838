import { randomUUID } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import Ajv from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import { MAX_ENTRIES } from "../lib/audit/export/pdf/content";
import { readPdf } from "../lib/audit/export/testing/read-pdf";
import { SPELLINGS } from "../lib/audit/read/filter/parameters";
import { PROJECT_ROOT } from "../lib/server/build";
import { expect, test as base } from "./support/fixtures";
import { expectError, listEntries } from "./support/http";

const [LIST, ENTRY] = ["/api/audit-logs", "/api/audit-logs/{id}"];
const [EXPORT, FACETS, STATE] = ["export", "facets", "state"].map((name) => `${LIST}/${name}`);

const test = base.extend({
  /** The document, fetched with no key, and checks against it. */
  reference: async ({ request }, provide) => {
    const document = await (await request.get("/api/openapi.json")).json();
    const ajv = addFormats(new Ajv({ keywords: Object.keys(document), allowUnionTypes: true }));
    ajv.addSchema(document, "api");
    const errorsOf = (schema, value) => {
      const validate = schema.$ref ? ajv.getSchema(`api${schema.$ref}`) : ajv.compile(schema);
      return validate(value) ? [] : validate.errors;
    };
    async function expectFit(route, response, status) {
      expect(response.status(), response.url()).toBe(status);
      const { content } = document.paths[route].get.responses[status];
      const [type] = response.headers()["content-type"].split(";");
      expect(Object.keys(content)).toContain(type);
      if (type === "application/json")
        expect(errorsOf(content[type].schema, await response.json())).toEqual([]);
    }
    await provide({ document, errorsOf, expectFit });
  },
});

test("the document describes every route file and the demo's routes, and no other", ({
  reference: { document },
}) => {
  const routes = readdirSync(path.join(PROJECT_ROOT, "app/api"), { recursive: true })
    .map((file) => `/api/${file.replaceAll(path.sep, "/")}`)
    .filter((file) => file.endsWith("/route.ts") && !file.startsWith("/api/auth/"))
    .map((file) => path.posix.dirname(file).replace(/\[\.*(\w+)\]/g, "{$1}"));
  const added = ["/api/contacts/export", "/api/contacts/import", "/api/contacts/import/preview"];
  expect(document.openapi).toMatch(/^3\.1\./);
  expect(Object.keys(document.paths).sort()).toEqual([...routes, ...added].sort());
});

test("every parameter has a meaning and a valid schema", ({ reference }) => {
  const operations = Object.values(reference.document.paths).flatMap(Object.values);
  for (const parameter of operations.flatMap(({ parameters }) => parameters)) {
    if (parameter.in === "query") expect(parameter.description, parameter.name).toBeTruthy();
    expect(reference.errorsOf(parameter.schema, {}), parameter.name).not.toEqual([]);
  }
});

test("the list's parameters include the other spellings", ({ reference: { document } }) => {
  expect(document.paths[LIST].get.parameters.map(({ name }) => name)).toEqual(
    expect.arrayContaining(Object.entries(SPELLINGS).flat(2)),
  );
});

test("an entry that lacks a field, or has one more, does not fit", async ({ api, reference }) => {
  const [entry] = await listEntries(api);
  const schema = { $ref: "#/components/schemas/Entry" };
  expect(reference.errorsOf(schema, { ...entry, summary: undefined })).not.toEqual([]);
  expect(reference.errorsOf(schema, { ...entry, extra: 1 })).not.toEqual([]);
});

test("real answers fit the document", async ({ apiOf, reference: { expectFit } }) => {
  const api = await apiOf("admin@acme.example");
  const { next_cursor, audit_logs } = await (
    await api.get(`${LIST}?entity=webhook&limit=1`)
  ).json();
  const [{ id, resource_id }] = audit_logs;
  const record = `entity=webhook&entityId=${resource_id}`;
  for (const [route, url = route] of [
    [LIST, `${LIST}?pageSize=1000`],
    [LIST, `${LIST}?cursor=${next_cursor}`],
    [LIST, `${LIST}?keyword=${randomUUID()}`],
    [ENTRY, `${LIST}/${id}`],
    [FACETS, `${FACETS}?facet=actor`],
    [FACETS, `${FACETS}?facet=field`],
    [STATE, `${STATE}?${record}`],
    [STATE, `${STATE}?${record}&at=2001-01-01`],
    [`${LIST}/feed`, `${LIST}/feed?zone=Asia/Tokyo`],
    [`${LIST}/search`, `${LIST}/search?line=type:webhook`],
    [`${LIST}/search`, `${LIST}/search?line=typo:webhook`],
    ["/api/health"],
    ["/api/openapi.json"],
  ]) {
    await expectFit(route, await api.get(url), 200);
  }
});

test("every format that the document offers fits it", async ({ api, reference }) => {
  const { parameters } = reference.document.paths[EXPORT].get;
  for (const format of parameters.find(({ name }) => name === "format").schema.enum)
    await reference.expectFit(EXPORT, await api.get(`${EXPORT}?format=${format}`), 200);
});

test("real errors fit the document", async ({ api, apiOf, org, request, reference }) => {
  const outsider = await apiOf((await org.addUser("No Rights")).email);
  const { expectFit } = reference;
  for (const [route, url] of [
    [LIST, `${LIST}?limit=1`],
    [ENTRY, `${LIST}/${randomUUID()}?`],
    [EXPORT, `${EXPORT}?format=pdf`],
    [FACETS, `${FACETS}?facet=action`],
    [STATE, `${STATE}?entity=team&entity_id=1`],
  ]) {
    await expectFit(route, await api.get(`${url}&typo=1`), 400);
    await expectFit(route, await request.get(url), 401);
    await expectFit(route, await outsider.get(url), 403);
    await expectFit(route, await api.get(route === ENTRY ? url : `${url}&organization_id=x`), 404);
    await expectFit(route, await api.post(url), 405);
  }
  await expectFit("/api/{unknown}", await request.get("/api/nothing"), 404);
});

test("a PDF over the limit is refused and not recorded", async ({ api, org, reference }) => {
  await org.addContacts(Array(MAX_ENTRIES).fill("Grace"));
  const response = await api.get(`${EXPORT}?format=pdf`);
  await reference.expectFit(EXPORT, response, 413);
  await expectError(response, 413, /2,000 entries.*Narrow it/);
  expect(await listEntries(api, { action: "exported" })).toEqual([]);
});

test.describe("from the export menu", () => {
  test.use({ timezoneId: "Europe/Athens" });

  test.beforeEach(async ({ org, page, signIn }) => {
    const contact = await org.add("contact", { name: "Ελένη Dvořák" });
    await org.change("contact", contact, { company: "Ромашка 東" }, { by: org.admin });
    await signIn(org.admin.email);
    await page.goto("/settings/audit-logs?resource_type=contact");
    // A first visit learns the browser's zone only once the page is hydrated.
    await expect(page.getByRole("main")).toContainText("Europe/Athens");
  });

  async function download(page, name) {
    const link = page.getByRole("link", { name });
    await page.getByRole("button", { name: "Other formats" }).click();
    const [file] = await Promise.all([page.waitForEvent("download"), link.click()]);
    return { name: file.suggestedFilename(), bytes: readFileSync(await file.path()) };
  }

  test("JSON Lines holds the entries of the feed", async ({ page, api }) => {
    const { name, bytes } = await download(page, "JSON Lines");
    const lines = bytes.toString().trimEnd().split("\n");
    expect(name).toMatch(/^audit-log-.*\.jsonl$/);
    expect(lines.map((line) => JSON.parse(line))).toEqual(
      await listEntries(api, { resource_type: "contact" }),
    );
  });

  test("the PDF says whose it is, and what changed", async ({ page, org }) => {
    const { name, bytes } = await download(page, "PDF report");
    const { text } = await readPdf(bytes);
    expect(name).toMatch(/^audit-log-.*\.pdf$/);
    for (const expected of [
      `Organization ${org.name}`,
      "Filter type:contact",
      "Time zone Europe/Athens",
      `Made by Ada Admin (${org.admin.email})`,
      "Ada Admin changed company of contact Ελένη Dvořák",
      "Ромашка 東",
      "Page 1 of 1",
    ])
      expect(text).toContain(expected);
  });
});
