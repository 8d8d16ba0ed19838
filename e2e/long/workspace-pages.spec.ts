import { RESOURCES } from "../../lib/admin/registry";
import { expect, test } from "../support/fixtures";
import { listEntries } from "../support/http";
import { PASSWORD } from "../support/organization";
import * as ui from "../support/steps";

// The demo sends nothing anywhere, so it has no stream to open.
const SEEDED = RESOURCES.filter(({ onePer, path }) => !onePer && path !== "log-streams");

for (const { path, plural, singular } of SEEDED) {
  test(`${plural} has a list, a form, and records with an Activity tab`, async ({
    page,
    signIn,
  }) => {
    await signIn("admin@acme.example");
    await page.goto(`/${path}/new`);
    await expect(ui.button(page, `Create ${singular}`)).toBeEnabled();
    await ui.press(ui.link(ui.main(page), plural));
    await ui.press(page.getByRole("table").getByRole("link").first());
    await ui.openTab(page, "Activity");
    await expect(ui.activityItems(page).first()).toBeVisible();
  });
}

test.describe("an admin", () => {
  test.beforeEach(({ signIn, org }) => signIn(org.admin.email));

  test("finds a new log stream in its list, with an Activity tab", async ({ page }) => {
    await page.goto("/log-streams/new");
    await page.getByLabel("Name").fill("Archive");
    await page.getByLabel("URL").fill("https://localhost/events");
    await page.getByLabel("Filter").fill("action:never");
    await page.getByLabel("Send checkpoints").uncheck();
    await ui.press(ui.button(page, "Create log stream"));
    await ui.press(ui.button(page, "Done"));
    await ui.press(ui.link(ui.main(page), "Log Streams"));
    await ui.press(ui.link(page, "Archive"));
    await ui.openTab(page, "Activity");
    await expect(ui.activityItems(page).first()).toContainText("created log stream Archive");
  });

  test("finds each Chatbot Settings tab's own activity under it", async ({ page }) => {
    await page.goto("/chatbot-messages");
    for (const tab of ["Messages", "Agents", "Hours", "SLA", "AI"]) {
      const link = ui.link(page.getByRole("navigation", { name: "Chatbot Settings" }), tab);
      await ui.press(link);
      await expect(link).toHaveAttribute("aria-current", "page");
      await expect(ui.main(page)).toContainText("No activity yet");
      await ui.button(page, "Save changes").click();
      await expect(ui.activityItems(page)).toHaveText([new RegExp(`chatbot ${tab} settings`, "i")]);
    }
  });

  test("saves the weekly hours", async ({ page, api }) => {
    await page.goto("/chatbot-hours");
    await page.getByRole("switch", { name: "Saturday" }).check();
    await ui.save(page);
    await ui.field(page, "Saturday closes").fill("13:00");
    await ui.save(page);
    expect(await listEntries(api, { event: "settings.chatbot.hours.updated" })).toMatchObject([
      { changes: [{ field: "hours.saturday.close", old_value: "17:00", new_value: "13:00" }] },
    ]);
  });

  test("adds and reorders a chatbot's steps", async ({ page, org, sql }) => {
    const hello = { type: "message", text: "Hello" };
    const { id } = await org.add("chatbot", { name: "Bot", steps: [hello] });
    await page.goto(`/chatbots/${id}`);
    await ui.button(page, "Add step").click();
    await ui.fillForm(page, { "Step 2 type": "Ask a question", "Step 2 text": "Who?" });
    await ui.button(page, "Move step 2 up").click();
    await ui.save(page);
    expect(await sql("select steps from trailbook.chatbots where id = $1", [id])).toEqual([
      { steps: [{ type: "question", text: "Who?" }, hello] },
    ]);
  });

  test("ticks a permission that applies to the next request", async ({ page, org, sessionOf }) => {
    const bea = await sessionOf((await org.addUser("Bea")).email);
    expect((await bea.get("/api/audit-logs")).status()).toBe(403);
    await page.goto("/roles");
    await ui.press(ui.link(page, "role of Bea"));
    await ui.field(page, "audit_logs:read").check();
    await ui.save(page);
    await expect(await bea.get("/api/audit-logs")).toBeOK();
  });

  test("is shown a new key once", async ({ page, newClient }) => {
    await page.goto("/api-keys/new");
    await ui.fillForm(page, { Name: "CI" });
    await ui.choice(page, "Scopes", "Read the trail").check();
    await ui.button(page, "Create API key").click();
    const key = await ui.takeSecret(page);
    await expect(ui.title(page)).toHaveText("CI");
    await page.reload();
    expect(await page.content()).not.toContain(key);
    const client = await newClient({ extraHTTPHeaders: { "X-API-Key": key } });
    await expect(await client.get("/api/audit-logs")).toBeOK();
  });

  test("makes an invitation link that signs a new user in", async ({ page, context, org }) => {
    const email = `guest.${org.admin.email}`;
    await page.goto("/invites/new");
    await ui.fillForm(page, { Email: email });
    await ui.choice(page, "Roles", "admin").check();
    await ui.button(page, "Create invitation").click();
    const address = await ui.takeSecret(page);
    await expect(ui.title(page)).toHaveText(email);

    await context.clearCookies();
    await page.goto(address);
    await ui.fillForm(page, { "Your name": "Gil", "New password": PASSWORD });
    await ui.button(page, "Join").click();
    await expect(ui.feedRows(page).first()).toContainText("Gil signed in");
  });

  test("acts as someone under a banner, if they are a super admin", async ({ page, org }) => {
    await org.add("superAdmin", { userId: org.admin.id });
    const bea = await org.addUser("Bea", ["contacts:read"]);
    const banner = page.getByRole("region", { name: "Impersonation" });
    await page.goto(`/users/${bea.id}`);
    await ui.runCommand(page, "Act as");
    await expect(banner).toContainText("You are Ada Admin, acting as Bea");
    await expect(ui.title(page)).toHaveText("Contacts");
    await ui.press(ui.button(banner, "Stop"));
    await expect(ui.title(page)).toHaveText("Users");
    await expect(banner).toBeHidden();
  });
});

test("the sidebar shows the current page's link, however low it lies", async ({
  page,
  org,
  signIn,
}) => {
  await signIn(org.admin.email);
  await page.setViewportSize({ width: 1280, height: 600 });
  await page.goto("/organization");
  await expect(page.getByRole("banner").getByRole("link", { name: "Organization" })).toBeInViewport(
    { ratio: 1 },
  );
});
