import { expect, test, vi } from "vitest";
import { createApiKey } from "@/lib/access/api-keys";
import { createSealedTrail, daysAgo } from "@/lib/audit/integrity/testing/sealed-trail";
import { POST } from "./route";

const { seal, newOrg } = await createSealedTrail();

test("a cleanup that runs out of time says so, and the next call finishes it", async () => {
  const org = await newOrg(2, { at: daysAgo(31) });
  await org.keepFor(30);
  const role = await org.add("role", { name: "Cleaner", permissions: ["retention:run"] });
  const roles = { create: { roleId: role.id } };
  const user = await org.add("user", { name: "Bo", email: "bo@example.com", roles });
  const headers = { Authorization: `Bearer ${await org.as(() => createApiKey(user, "Cron"))}` };
  await seal();
  async function call() {
    const request = new Request("http://localhost/", { method: "POST", headers });
    return (await POST(request, { params: Promise.resolve({}) })).json();
  }

  const same = { retained_from: expect.any(String), dry_run: false };
  vi.spyOn(AbortSignal, "timeout").mockReturnValueOnce(AbortSignal.abort());
  expect(await call()).toEqual({ ...same, deleted: 0, was_cut_short: true });
  expect(await call()).toEqual({ ...same, deleted: 3 });
});
