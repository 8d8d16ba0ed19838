// One of each kind of page and overlay, and the way to it for the admin of `org`.

import { expect } from "@playwright/test";
import { hashToken, newToken } from "../../lib/access/tokens";
import * as ui from "./steps";

const EDIT = "Ada Admin changed company, tags and notes of contact Grace Hopper";
const notes = (when) => `Prefers to be called ${when}, and wants every invoice sent by post.`;

/** A contact with an edit that a later one conflicts with. */
async function addHistory(org) {
  const by = { by: org.admin, request: { ip: "203.0.113.7", country: "DE", city: "Berlin" } };
  const first = { company: "Navy", notes: notes("early on Mondays"), tags: ["vip", "trial"] };
  const contact = await org.add("contact", { name: "Grace Hopper", ...first }, by);
  const second = { company: "Univac", notes: notes("after five"), tags: ["vip", "paying"] };
  await org.change("contact", contact, second, by);
  return org.change("contact", contact, { company: "Digital Equipment Corporation" }, by);
}

async function openSheet({ page, org }) {
  await addHistory(org);
  await ui.openFeed(page, { action: "updated" });
  const sheet = await ui.openEntry(page, EDIT);
  await expect(ui.button(sheet, "Revert…")).toBeVisible();
  return sheet;
}

const at =
  (address) =>
  ({ page }) =>
    page.goto(address);

const onFeed =
  (work) =>
  async ({ page }) => {
    await ui.openFeed(page, { resource_type: "role" });
    await work(page);
  };

export const SCREENS = {
  "the feed": async ({ page, signIn }) => {
    await signIn("admin@acme.example");
    await ui.openFeed(page, {
      not_event: "contact.updated",
      not_actor: "admin@acme.example",
      limit: 12,
    });
    await expect(ui.pager(page)).toBeVisible();
  },
  "a workspace's empty feed": async ({ page, org }) => {
    const { id } = await org.add("workspace", { name: "Europe" });
    await page.goto(`/workspaces/${id}/audit-logs?q=nothing`);
    await expect(ui.main(page)).toContainText("No entries");
  },
  "the completions": onFeed(async (page) => {
    await ui.hydrated(ui.searchBar(page));
    await ui.searchBar(page).fill("a");
    await page.keyboard.press("ArrowDown");
    await expect(page.getByRole("option", { selected: true })).toBeVisible();
  }),
  "a mistake in the search": onFeed(async (page) => {
    await ui.searchFeed(page, "type:role acter:ada");
    await expect(page.getByRole("mark")).toBeVisible();
  }),
  "a filter's options": onFeed(async (page) => {
    await expect((await ui.openFilter(page, "Module")).getByRole("group")).toBeVisible();
  }),
  "the date picker": onFeed((page) => ui.openFilter(page, "Date")),
  "the dialog to save a view": onFeed(async (page) => {
    await (await ui.openFilter(page, "Views")).getByText("Save this view…").click();
    await expect(ui.button(page, "Save")).toBeEnabled();
  }),
  "the sheet": openSheet,
  "a record as it was": async (kit) => ui.openAsItWas(kit.page, await openSheet(kit)),
  "an undo's preview": async (kit) => {
    await openSheet(kit);
    await expect(ui.button(await ui.openUndo(kit.page, "Revert"), "Revert")).toBeEnabled();
  },
  "an entry's page": async (kit) => {
    await ui.link(await openSheet(kit), "Open as a page").click();
    await expect(ui.title(kit.page)).toHaveText(EDIT);
  },
  "an Activity tab": async ({ page, org }) => {
    await page.goto(`/contacts/${(await addHistory(org)).id}?tab=activity`);
    await expect(ui.activityItems(page)).toHaveCount(3);
  },
  Integrity: async ({ page, signIn }) => {
    await signIn("admin@acme.example");
    await page.goto("/settings/integrity");
  },
  Retention: async ({ page, org }) => {
    await org.write(async (db) => {
      await db.$executeRaw`select trailbook_audit.set_retention(30)`;
      await db.$executeRaw`select trailbook_audit.place_hold('Case 12', 'Counsel asked', 'organization', null)`;
    });
    await page.goto("/settings/retention");
  },
  "the dialog to place a hold": async ({ page }) => {
    await page.goto("/settings/retention");
    await ui.press(ui.button(page, "Place a hold"));
    await ui.button(page, "Place hold").click();
    await expect(page.getByText("Give it a name.")).toBeVisible();
  },
  "a list of records": async ({ page, org }) => {
    await addHistory(org);
    await page.goto("/contacts");
  },
  "the alerts": async ({ page, signIn }) => {
    await signIn("admin@acme.example");
    await page.goto("/alerts");
  },
  "an alert with its preview": async ({ page, signIn }) => {
    await signIn("admin@acme.example");
    await page.goto("/alerts");
    await ui.press(ui.link(page.getByRole("table"), "Webhook redirected"));
    await expect(page.getByRole("region", { name: "Preview" })).toContainText("would have fired");
  },
  "a form with a secret and pairs": at("/webhooks/new"),
  "a form with the permissions": at("/roles/new"),
  "a form with steps": async ({ page }) => {
    await page.goto("/chatbots/new");
    await ui.button(page, "Add step").click();
  },
  "the weekly hours": at("/chatbot-hours"),
  "the import": at("/contacts/import"),
  "the account": at("/account"),
  "a refusal": async ({ page, org, signIn }) => {
    await signIn((await org.addUser("Nobody")).email);
    await ui.openFeed(page);
  },
  "a missing page": ({ page, browserErrors }) => {
    browserErrors.allow(/404.*\/no\/such\/page/);
    return page.goto("/no/such/page");
  },
  "the sign-in": async ({ page }) => {
    await page.context().clearCookies();
    await page.goto("/login");
  },
  "an invitation": async ({ page, org }) => {
    const token = newToken();
    const expiresAt = new Date(Date.now() + 3_600_000);
    await org.add("invite", {
      email: `guest.${org.admin.email}`,
      tokenHash: hashToken(token),
      expiresAt,
    });
    await page.context().clearCookies();
    await page.goto(`/invite/${token}`);
    await expect(ui.button(page, "Join")).toBeEnabled();
  },
};
