import { expect, test } from "./support/fixtures";
import { listEntries } from "./support/http";
import * as ui from "./support/steps";

const preview = (page) => page.getByRole("region", { name: "Preview" });

test("a search in the feed becomes an alert, which fires, and is silenced", async ({
  page,
  signIn,
  org,
  api,
}) => {
  const addContacts = (...names) => Promise.all(names.map((name) => org.add("contact", { name })));
  await addContacts("Ann", "Bea");
  await signIn(org.admin.email);
  await ui.openFeed(page, { event: "contact.created", last: "7d" });
  await ui.link(page, "Create alert").click();
  await expect(page.getByLabel("Search", { exact: true })).toHaveValue("event:contact.created");
  await expect(preview(page)).toContainText(
    "It would have fired once in the last 30 days. 2 entries match",
  );
  await page.getByLabel("Threshold").fill("3");
  await expect(preview(page)).toContainText("It would not have fired");

  await page.getByLabel("Name").fill("Many new contacts");
  await page.getByLabel("Notify by").selectOption("slack");
  await ui.button(page, "Create alert").click();
  await expect(ui.main(page).getByRole("alert")).toHaveText("The URL is required.");
  await page.getByLabel("Notify by").selectOption("none");
  await expect(page.getByLabel("Webhook URL")).toBeHidden();
  await ui.button(page, "Create alert").click();
  await expect(page.getByRole("heading", { name: "Many new contacts" })).toBeVisible();

  await addContacts("Cy", "Di", "Ed");
  await expect
    .poll(async () =>
      (await listEntries(api, { event: "alert.fired" })).map(({ summary }) => summary),
    )
    .toEqual(["Trailbook raised alert Many new contacts for 3 entries"]);

  await ui.button(page, "Silence").click();
  await ui.button(page.getByRole("dialog"), "Silence").click();
  await expect(page.getByLabel("Status")).toHaveText("Silenced");
  await ui.link(page, "Matching entries").click();
  await ui.expectRows(page, Array(5).fill("created contact"));
});

test("a ready-made alert fills in the form, and a link cannot choose the receiver", async ({
  page,
  signIn,
  org,
}) => {
  await signIn(org.admin.email);
  await page.goto("/settings/alerts");
  await page.getByRole("link", { name: /^Mass deletion/ }).click();
  await expect(page.getByLabel("Threshold")).toHaveValue("50");
  await page.goto(`${page.url()}&channel=webhook&url=https://evil.example`);
  await ui.button(page, "Create alert").click();
  await expect(page.getByRole("heading", { name: "Mass deletion" })).toBeVisible();
  await expect(page.getByLabel("Counted")).toHaveValue("actor");
  await expect(page.getByLabel("Notify by")).toHaveValue("none");
});

test("in the demo, alerts fired during the incident, and only then", async ({ apiOf }) => {
  const fired = await listEntries(await apiOf("admin@acme.example"), { event: "alert.fired" });
  expect(fired.map(({ resource_name: name }) => name).reverse()).toEqual([
    "Repeated failed sign-ins",
    "Self-granted access",
    "Webhook redirected",
    "Webhook redirected",
  ]);
});
