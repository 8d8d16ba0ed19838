import { expect, test } from "vitest";
import * as exportContacts from "./contacts/export/route";
import * as previewImport from "./contacts/import/preview/route";
import * as importContacts from "./contacts/import/route";
import * as health from "./health/route";

test.each([
  ["health", "GET", health],
  ["contacts/export", "GET", exportContacts],
  ["contacts/import", "POST", importContacts],
  ["contacts/import/preview", "POST", previewImport],
])("%s refuses all but %s, in JSON", async (_, allowed, route) => {
  for (const method of ["GET", "POST", "PUT", "PATCH", "DELETE"]) {
    if (method === allowed) continue;
    const response = route[method]();
    expect([response.status, response.headers.get("Allow")]).toEqual([405, allowed]);
    expect(await response.json()).toEqual({ error: expect.stringContaining(`Only ${allowed}`) });
  }
});
