import { expect, test } from "vitest";
import { createTestDatabase } from "@/lib/db/testing/test-database";
import * as others from "./[...unknown]/route";
import * as health from "./health/route";

await createTestDatabase();

test.each([
  ["health", "GET", health],
  ["contacts/export", "GET", others],
  ["contacts/import", "POST", others],
  ["contacts/import/preview", "POST", others],
])("%s refuses all but %s, in JSON", async (path, allowed, route) => {
  for (const method of ["GET", "POST", "PUT", "PATCH", "DELETE"]) {
    if (method === allowed) continue;
    const response = await route[method](new Request(`http://localhost/api/${path}`, { method }));
    expect([response.status, response.headers.get("Allow")]).toEqual([405, allowed]);
    expect(await response.json()).toEqual({ error: expect.stringContaining(`Only ${allowed}`) });
  }
});
