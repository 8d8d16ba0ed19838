import { expect, test } from "./support/fixtures";
import { listEntries, parseCsv } from "./support/http";
import * as ui from "./support/steps";

test.beforeEach(({ signIn, org }) => signIn(org.admin.email));

for (const number of ["9007199254740993", "12345678901234567890.1234567891"]) {
  test(`${number} is exact in the API, the page and the CSV`, async ({ page, org, api }) => {
    const { id } = await org.add("contact", { name: "Grace" });
    await page.goto(`/contacts/${id}`);
    await ui.fillForm(page, { "Lifetime value": number });
    await ui.save(page);
    await expect(ui.field(page, "Lifetime value")).toHaveValue(number);
    await ui.openTab(page, "Activity");
    await expect(ui.newValues(ui.activityItems(page).first())).toHaveText(number);

    const [row] = parseCsv(await ui.downloadCsv(page));
    expect(row.changes_text).toContain(number);
    expect(JSON.parse(row.changes)).toMatchObject([{ new_value: number }]);

    const [entry] = await listEntries(api, { resource_id: id });
    expect(entry.changes).toMatchObject([{ new_value: number }]);
    await page.goto(`${ui.FEED}/${entry.id}`);
    await expect(ui.newValues(page)).toHaveText(number);
  });
}

test("markup in a name is shown as text on every page", async ({ page }) => {
  const name = "<img src=x onerror=alert(1)>";
  const expectText = async (scope) => {
    await expect(scope).toContainText(name);
    await expect(page.locator("img[src=x]")).toHaveCount(0);
  };
  await page.goto("/contacts/new");
  await ui.fillForm(page, { Name: name });
  await ui.create(page);
  await expectText(ui.title(page));
  await ui.openTab(page, "Activity");
  await expectText(ui.activityItems(page));
  await page.goto("/contacts");
  await expectText(page.getByRole("table"));
  await ui.openFeed(page, { q: name });
  await expectText(ui.feedRows(page));
  await expectText(await ui.openEntry(page, `Ada Admin created contact ${name}`));
});

test("Hebrew, emoji, quotes and line breaks survive a download", async ({ page, org }) => {
  const name = 'שלום 👩‍💻 "quoted", and\r\na second line';
  await org.add("contact", { name });
  await ui.openFeed(page, { resource_type: "contact" });
  const text = await ui.downloadCsv(page);
  expect(text).toMatch(/^\uFEFFid,/);
  expect(parseCsv(text)).toMatchObject([{ resource_name: name }]);
});

test("names that look like formulas are downloaded as text", async ({ page, org }) => {
  const names = ["=1+1", "+1+1", "-1+1", "@SUM(A1)"];
  await org.addContacts(names);
  await ui.openFeed(page, { resource_type: "contact" });
  const rows = parseCsv(await ui.downloadCsv(page));
  expect(rows.map((row) => row.resource_name).sort()).toEqual(
    names.map((name) => `'${name}`).sort(),
  );
  expect(rows.flatMap(Object.values).filter((cell) => /^[=+\-@]/.test(cell))).toEqual([]);
});

test("a timestamp is shown as people read it, and exactly on hover", async ({ page, org }) => {
  const contact = await org.add("contact", { name: "Grace" });
  await org.change("contact", contact, { notes: "2026-03-01T23:30:05.25-02:00" });
  await page.goto(`/contacts/${contact.id}?tab=activity`);
  await expect(page.getByTitle("2026-03-01T23:30:05.25-02:00")).toHaveText("Mar 2, 2026, 01:30:05");
});
