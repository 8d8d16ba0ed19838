import { randomUUID } from "node:crypto";
import AxeBuilder from "@axe-core/playwright";
import { expect } from "../support/fixtures";
import { listEntries } from "../support/http";
import { PASSWORD } from "../support/organization";
import { testWithServer } from "../support/own-server";
import * as ui from "../support/steps";

const TOKEN = randomUUID();
const OPERATOR = "olga@example.com";
const PATIENCE = { timeout: 60_000 };

const test = testWithServer(async ({ installation, ownerUrl, start }) => {
  const env = { DATABASE_URL: ownerUrl };
  const args = ["users", "create", "--email", OPERATOR, "--operator", "--password-stdin"];
  await installation.run(args, { env, input: PASSWORD });
  return start({ ...env, TRAILBOOK_VERIFY_EVERY: "2", TRAILBOOK_METRICS_TOKEN: TOKEN });
});

test("the server finds an edit by itself, and tells those who oversee the log until it is mended", async ({
  server,
  sql,
  org,
  otherOrg,
  api,
  page,
  request,
  signIn,
}) => {
  const member = await org.addUser("Max Member");
  const contact = await org.add("contact", { name: "Grace Hopper" });
  const rename = (name) =>
    sql(`select trailbook_audit.set_local('trailbook.amending', 'on');
      update trailbook_audit.entries set resource_name = '${name}' where resource_id = '${contact.id}'`);
  const metrics = async () =>
    (await request.get("/metrics", { headers: { Authorization: `Bearer ${TOKEN}` } })).text();
  const banner = page.getByRole("region", { name: "Failed check" });
  async function openAs(email) {
    await signIn(email);
    await page.goto("/account");
    await expect(ui.title(page)).toBeVisible();
  }

  await expect.poll(() => sql("select from trailbook_audit.unsealed"), PATIENCE).toEqual([]);
  await rename("Mallory");
  await expect.poll(metrics, PATIENCE).toContain("trailbook_failed_checks 1");

  for (const { email } of [member, otherOrg.admin]) {
    await openAs(email);
    await expect(banner).toHaveCount(0);
  }
  await openAs(OPERATOR);
  await expect(banner).toContainText("1 audit log failed its last check");
  await ui.link(banner, "See the findings").click();
  await expect(ui.link(ui.main(page), org.name)).toBeVisible();

  await openAs(org.admin.email);
  await ui.link(banner, "See the findings").click();
  await expect(ui.main(page)).toContainText("was changed or moved");
  expect((await new AxeBuilder({ page }).setLegacyMode().analyze()).violations).toEqual([]);

  await rename("Grace Hopper");
  await expect.poll(metrics, PATIENCE).toContain("trailbook_failed_checks 0");
  await page.reload();
  await expect(banner).toHaveCount(0);
  expect(await listEntries(api, { action: "check_failed" })).toHaveLength(1);
  expect(server.logs().filter(({ level }) => level === "error")).toMatchObject([
    { organization_id: org.id, finding_count: 1 },
  ]);
});
