import AxeBuilder from "@axe-core/playwright";
import { expect, test } from "./support/fixtures";
import { expectError, listEntries, parseCsv } from "./support/http";
import { button, downloadCsv, feedRows, field, link, main, press } from "./support/steps";

const AS_CSV = { "Content-Type": "text/csv" };

async function chooseFile(page, content) {
  const input = field(page, "CSV file");
  await expect(input).toBeEnabled();
  await input.setInputFiles({
    name: "guests.csv",
    mimeType: "text/csv",
    buffer: Buffer.from(content),
  });
}

test.describe("in the browser", () => {
  test.beforeEach(async ({ page, org, signIn }) => {
    await org.add("contact", { name: "Al", email: "al@example.com", company: "Initech" });
    await signIn(org.admin.email);
    await page.goto("/contacts");
  });

  test("a file is previewed, imported and found in the trail", async ({ page }) => {
    await press(link(page, "Import"));
    await chooseFile(page, "Guests\nName;Email;Company;Age\nAl;al@example.com;Acme;40\nZoë;;;30");
    await expect(main(page)).toContainText(
      "UTF-8, separated by semicolons, with the header in row 2",
    );
    await expect(page.getByRole("region", { name: "Sample rows" })).toContainText("Initech → Acme");
    expect((await new AxeBuilder({ page }).include("main").analyze()).violations).toEqual([]);
    await button(page, "Import 2 contacts").click();
    await link(page, "View in the audit log").click();
    await expect(feedRows(page).first()).toContainText("imported 2 contacts from guests.csv");
  });

  test("a file whose encoding is in doubt is imported in the one that is chosen", async ({
    page,
  }) => {
    await press(link(page, "Import"));
    await chooseFile(page, Buffer.from("name\nJan \xc8ech", "latin1"));
    await expect(main(page)).toContainText("is a guess");
    await field(page, "Encoding").selectOption("Windows-1250");
    await expect(page.getByRole("region", { name: "Sample rows" })).toContainText("Jan Čech");
    await expect(main(page)).not.toContainText("is a guess");
    await button(page, "Import 1 contact").click();
    await link(page, "View contacts").click();
    await expect(link(page, "Jan Čech")).toBeVisible();
  });

  test("a file with a problem shows its row and cannot be confirmed", async ({ page }) => {
    await press(link(page, "Import"));
    await chooseFile(page, "name,email\nBo,bo@example.com\nCy,nope");
    await expect(page.getByRole("region", { name: "Problems" })).toContainText(/Row 3.*Email nope/);
    await expect(page.getByRole("button", { name: /^Import/ })).toBeHidden();
  });

  test("the downloaded export has nothing to import", async ({ page }) => {
    const csv = await downloadCsv(page);
    expect(parseCsv(csv)).toMatchObject([{ name: "Al", company: "Initech" }]);
    await press(link(page, "Import"));
    await chooseFile(page, csv);
    await expect(main(page)).toContainText("There is nothing to import");
  });
});

test("an export is recorded, and a HEAD request is not", async ({ org, sessionOf }) => {
  const client = await sessionOf(org.admin.email);
  await client.head("/api/contacts/export");
  await client.get("/api/contacts/export");
  expect(await listEntries(client, { action: "exported" })).toMatchObject([
    { summary: expect.stringContaining("exported the contact list") },
  ]);
});

test("writing contacts does not allow importing or exporting them", async ({ org, sessionOf }) => {
  const user = await org.addUser("Wes Writer", ["contacts:read", "contacts:write"]);
  const client = await sessionOf(user.email);
  for (const path of ["/api/contacts/import", "/api/contacts/import/preview"]) {
    const response = await client.post(path, { headers: AS_CSV, data: "name\nAl" });
    await expectError(response, 403, /contacts:import/);
  }
  await expectError(await client.get("/api/contacts/export"), 403, /contacts:export/);
  expect(await (await client.get("/contacts/import")).text()).toContain("have access to this");
});

test("a body that is not marked as CSV is refused", async ({ org, sessionOf }) => {
  const client = await sessionOf(org.admin.email);
  await expectError(
    await client.post("/api/contacts/import", { form: { name: "Al" } }),
    400,
    /text\/csv/,
  );
});
