import { expect, test } from "./support/fixtures";
import * as ui from "./support/steps";

test.beforeEach(({ signIn, org }) => signIn(org.admin.email));

const DAY_MS = 86_400_000;
const noonOf = (day) => ({ at: `${day}T12:00:00Z` });

test("a qualifier and then its value are completed", async ({ page, org }) => {
  await org.add("contact", { name: "Grace" });
  await ui.openFeed(page);
  await ui.press(ui.searchBar(page));
  await page.keyboard.type("ty");
  await page.getByRole("option", { name: /^type:/ }).click();
  await page.keyboard.type("con");
  await expect(page.getByRole("option")).toHaveText(["contact"]);
  for (const key of ["ArrowDown", "Enter"]) await page.keyboard.press(key);
  await expect(ui.searchBar(page)).toHaveValue("type:contact ");
  await page.keyboard.press("Enter");
  await ui.expectRows(page, ["created contact Grace"]);
});

test("the keys move through the completions and still edit the line", async ({ page }) => {
  await ui.openFeed(page);
  const [bar, options] = [ui.searchBar(page), page.getByRole("option")];
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  // The page asks for new entries from an effect, so by then it listens for keys too.
  await page.waitForRequest(/\/api\/audit-logs\?/);
  await press("/", "a", "c", "t");
  await expect(options).toHaveText([/^actor:/, /^action:/]);
  await press("ArrowUp", "ArrowDown", "ArrowUp");
  await expect(page.getByRole("option", { selected: true })).toHaveText(/^action:/);
  await expect(bar).toHaveAttribute(
    "aria-activedescendant",
    await options.nth(1).getAttribute("id"),
  );

  await press("Tab");
  await expect(bar).toHaveValue("action:");
  await expect(bar).toBeFocused();
  await expect(options.first()).toHaveText("created");
  await press("Escape", "Escape");
  await expect(bar).toHaveAttribute("aria-expanded", "false");
  await expect(bar).toHaveValue("action:");
  await press("ArrowDown");
  await expect(bar).toHaveAttribute("aria-expanded", "true");

  // A completion in the middle of the line leaves the caret after itself.
  await press("Home", "Space", "Home", "t", "y", "ArrowDown", "Enter");
  await page.keyboard.type("role");
  await press("End");
  await page.keyboard.type("crea");
  await expect(bar).toHaveValue("type:role action:crea");
  await options.first().click();
  await options.first().hover();
  await press("Enter");
  await expect(page).toHaveURL(`${ui.FEED}?resource_type=role&action=created`);
  await expect(options).toHaveCount(0);
});

test("a mistake is marked where it stands, and the filter stays", async ({ page }) => {
  await ui.openFeed(page);
  await ui.searchFeed(page, "type:role ip:nowhere admin");
  const note = page.getByRole("search").getByRole("alert");
  await expect(note).toContainText("must be an IPv4 or IPv6 address");
  await expect(note.getByRole("mark")).toHaveText("ip:nowhere");
  await expect(ui.searchBar(page)).toHaveAttribute("aria-invalid", "true");
  await expect(page).toHaveURL(ui.FEED);
});

test("text is found whatever its case and accents, less what is negated", async ({ page, org }) => {
  await org.addContacts(["Zoë Müller", "Zoë Smith", "Grace"]);
  await ui.openFeed(page);
  await ui.searchFeed(page, "ZOE -smith");
  await ui.expectRows(page, ["Zoë Müller"]);
});

test("the bar, the controls and the address say the same, whichever is changed", async ({
  page,
}) => {
  await ui.openFeed(page, { action: "created" });
  await expect(ui.searchBar(page)).toHaveValue("action:created");
  await expect(ui.filterButton(page, "Action")).toContainText("Created");

  await ui.chooseFilter(page, "Resource type", "Role");
  await expect(ui.searchBar(page)).toHaveValue("action:created type:role");
  expect(ui.queryOf(page)).toEqual({ action: "created", resource_type: "role" });

  await ui.searchFeed(page, "type:user created:7d");
  await expect(page).toHaveURL(`${ui.FEED}?resource_type=user&last=7d`);
  await expect(ui.filterButton(page, "Resource type")).toContainText("User");
  await expect(ui.filterButton(page, "Date")).toContainText("Last 7 days");
  await expect(ui.filterButton(page, "Action")).toHaveText("Action");

  await page.goBack();
  await expect(ui.searchBar(page)).toHaveValue("action:created type:role");
});

test("a filter's options are counted under every filter but their own", async ({ page, org }) => {
  const by = await org.addUser("Bea");
  await org.addContacts(["One", "Two", "Three"], { by });
  await org.add("team", { name: "Hers" }, { by });
  await org.add("team", { name: "Not hers" });
  await ui.openFeed(page, { actor: by.email, resource_type: "team" });
  expect(await ui.filterOptions(page, "Resource type")).toEqual({ Contact: 3, Team: 1 });
  expect(await ui.filterOptions(page, "User")).toEqual({ Bea: 1, Setup: 1 });
});

test("a preset stays relative in the address, until a range replaces it", async ({ page, org }) => {
  await org.add("contact", { name: "Long ago" }, noonOf("2024-03-10"));
  await org.add("contact", { name: "Eight days ago" }, { at: Date.now() - 8 * DAY_MS });
  await org.add("contact", { name: "Six days ago" }, { at: Date.now() - 6 * DAY_MS });
  await ui.openFeed(page, { resource_type: "contact" });
  await ui.chooseItem(page, "Date", "Last 7 days");
  await ui.expectRows(page, ["Six days ago"]);
  expect(ui.queryOf(page)).toEqual({ resource_type: "contact", last: "7d" });

  await ui.chooseDates(page, "2024-03-01", "2024-03-31");
  await ui.expectRows(page, ["Long ago"]);
  await expect(ui.searchBar(page)).toHaveValue("type:contact created:2024-03-01..2024-03-31");
});

test("dragging across the histogram narrows the feed to those days", async ({ page, org }) => {
  for (const day of ["02", "04", "06", "08"]) {
    await org.add("contact", { name: `Day ${day}` }, noonOf(`2024-03-${day}`));
  }
  await ui.openFeed(page, { from: "2024-03-01", to: "2024-03-10" });
  const histogram = page.getByRole("slider");
  await ui.hydrated(histogram);
  const { x, y, width } = await histogram.boundingBox();
  const pointAt = (day) => page.mouse.move(x + (width * (day - 0.5)) / 10, y + 10);
  await pointAt(4);
  await page.mouse.down();
  await pointAt(7);
  await expect(ui.main(page)).toContainText("Mar 4, 2024 – Mar 7, 2024: 2 entries");
  await page.mouse.up();
  await ui.expectRows(page, ["Day 06", "Day 04"]);
  expect(ui.queryOf(page)).toEqual({ from: "2024-03-04", to: "2024-03-07", tz: "UTC" });
});

test("a total that was capped says so, and so does the histogram", async ({ page, org }) => {
  const names = Array.from({ length: 2100 }, (_, index) => `Grace Hopper ${index}`);
  await org.addContacts(names);
  // Until they are indexed, they are all counted.
  await expect(async () => {
    await ui.openFeed(page, { q: '"grace hopper"' });
    expect(await ui.pager(page).innerText()).toContain("2,000+ entries");
  }).toPass({ timeout: 90_000 });
  await expect(ui.main(page)).toContainText("Older ones are not charted.");
  await ui.openFeed(page, { q: "grace hopper" });
  await expect(ui.pager(page)).toContainText("2,100 entries");
});
