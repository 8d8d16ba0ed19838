import { expect, test } from "vitest";
import { createTestDatabase } from "../../db/testing/test-database";
import { createTenant } from "./testing/tenant";

const { owner } = await createTestDatabase();

test("a column that has been converted is left alone, and nothing is reverted across a gap", async () => {
  const org = await createTenant();
  const contact = await org.add("contact", { name: "Grace", company: "Navy" });
  const entry = await org.change("contact", contact, { name: "Ada", company: "DEC" });
  await owner.query("alter table trailbook.contacts alter company type varchar(200)");
  expect((await org.preview(entry)).steps).toMatchObject([
    { field: "name", status: "ready" },
    { field: "company", status: "impossible", note: expect.stringContaining("migration") },
  ]);
  await owner.query("alter table trailbook.contacts disable trigger user");
  await expect(org.preview(entry)).rejects.toThrow("Capture was interrupted");
});
