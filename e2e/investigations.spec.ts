// The demo's story, which is in lib/demo/seed and counts its days back from today.

import { expect, test } from "./support/fixtures";
import { parseCsv } from "./support/http";
import * as ui from "./support/steps";

test.beforeEach(async ({ page, signIn }) => {
  await signIn("admin@acme.example");
  await ui.openFeed(page);
});

const dayOf = (instant, daysLater = 0) =>
  new Date(+new Date(instant) + daysLater * 86_400_000).toISOString().slice(0, 10);

test("all role changes in a quarter are exported", async ({ page, sql }) => {
  // Whatever today is, one of the two quarters holds the night of the incident.
  const [{ quarter, is_current }] = await sql(
    `select date_trunc('quarter', created_at, 'UTC') as quarter,
       created_at >= date_trunc('quarter', now(), 'UTC') as is_current
     from trailbook_audit.entries where ip = '203.0.113.66' and action = 'role_assigned'`,
  );
  const expected = await sql(
    `select id from trailbook_audit.entries
     where organization_id = (select id from trailbook.organizations where name = 'Acme')
       and date_trunc('quarter', created_at, 'UTC') = $1
       and (resource_type in ('role', 'super_admin') or resource_type in ('user', 'team')
         and (action ~ '^(role|member)s?_' or resource_type = 'team' and action = 'deleted'))
     order by created_at desc, id desc`,
    [quarter],
  );
  await ui.chooseItem(page, "Views", "Permission changes");
  await ui.chooseItem(page, "Date", is_current ? "This quarter" : "Last quarter");
  await expect(ui.searchBar(page)).toHaveValue(new RegExp(`event:.*created:${dayOf(quarter)}`));
  await expect(ui.pager(page)).toContainText(`${expected.length} entries`);
  const rows = parseCsv(await ui.downloadCsv(page));
  expect(rows.map(({ id }) => ({ id }))).toEqual(expected);
});

test("someone who made themselves an admin is found, with what else they did", async ({ page }) => {
  const grant = "IT Contractor assigned the role admin to user IT Contractor";
  await ui.chooseItem(page, "Views", "Self-granted access");
  await ui.expectRows(page, [grant]);
  const sheet = await ui.openEntry(page, grant);
  await expect(sheet).toContainText("Sydney");
  await ui.link(sheet, "From this address").click();
  await ui.expectRows(page, [
    "was refused access",
    "collector.example",
    "exported the audit log",
    "Backup job",
    grant,
    "IT Contractor signed in",
    ...Array(7).fill("failed to sign in as IT Contractor"),
  ]);
});

test("a member's missing permission is traced to the role that their team lost", async ({
  page,
}) => {
  await ui.goToSection(page, "Users");
  await ui.press(ui.link(page, "Billing Agent"));
  await ui.openTab(page, "Activity");
  const loss = "Acme Admin removed the role data steward from team Billing";
  await ui.link(ui.activityItems(page), loss).click();
  await expect(ui.oldValues(page)).toHaveText("− data steward");

  await ui.goToSection(page, "Roles");
  await ui.press(ui.link(page, "data steward"));
  await expect(ui.field(page, "contacts:delete")).toBeChecked();
});

test("a new admin's first week is listed", async ({ page }) => {
  await ui.chooseFilter(page, "User", "Operations Admin");
  const joining = ui.feedRows(page).last();
  await expect(joining).toContainText("accepted the invitation for operations@acme.example");
  const joined = await joining.getByRole("time").first().getAttribute("datetime");
  await ui.chooseDates(page, dayOf(joined), dayOf(joined, 6));
  await ui.expectRows(page, [
    "added Billing Agent to team Support",
    "created webhook Delivery alerts",
    /routing/,
    /SLA settings/,
    "signed in",
    "accepted the invitation",
  ]);
});
