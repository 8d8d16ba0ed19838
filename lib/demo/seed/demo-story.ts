import { scheduleAccessChanges, scheduleNewAdmin } from "./access-changes";
import { scheduleFlows, scheduleSettings } from "./automation";
import { Company } from "./company";
import { scheduleContactWork, scheduleImport } from "./contact-work";
import { scheduleIncident } from "./incident";
import { scheduleCampaigns, scheduleTemplates, scheduleWebhooks } from "./messaging";
import { ACME_ROLES } from "./roles";
import { HISTORY_DAYS, Story } from "./story";

/** About 90 days in the life of two organizations. */
export function demoStory(passwordHash: string): Story {
  const story = new Story();

  const acme = new Company(story, "Acme", passwordHash);
  const owner = acme.hire("owner", "Acme Owner", "admin");
  const admin = acme.hire("admin", "Acme Admin", "admin");
  const manager = acme.hire("manager", "Acme Manager", "manager", admin);
  const agent = acme.hire("agent", "Acme Agent", "agent", admin);
  const billingAgent = acme.hire("billing", "Billing Agent", "agent", admin);
  const salesLead = acme.hire("sales", "Sales Lead", "agent", admin);
  const security = acme.hire("security", "Acme Security", "security admin", admin);
  const workspaceAdmin = acme.hire("workspace", "Europe Admin", "workspace admin", admin);
  const europe = acme.openWorkspace("Europe", "Customers in the EU and the UK.", admin);
  const americas = acme.openWorkspace("Americas", "Customers in North and South America.", admin);
  acme.defineRoles(ACME_ROLES, admin, 8.6, europe);
  const support = acme.formTeam(
    "Support",
    "First line for every customer.",
    [manager, agent],
    admin,
  );
  const billing = acme.formTeam("Billing", "Invoices and refunds.", [billingAgent], admin);
  const sales = acme.formTeam("Sales", "New business and renewals.", [salesLead], admin);
  scheduleContactWork(acme, {
    staff: [agent, agent, manager],
    teamId: support,
    workspaceId: europe,
    pace: 14,
  });
  scheduleContactWork(acme, {
    staff: [billingAgent],
    teamId: billing,
    workspaceId: europe,
    pace: 6,
  });
  scheduleContactWork(acme, {
    staff: [salesLead, salesLead, admin],
    teamId: sales,
    workspaceId: americas,
    pace: 9,
  });
  scheduleImport(acme, salesLead, americas);
  const studio = { author: manager, approver: workspaceAdmin, workspaceId: europe };
  scheduleTemplates(acme, studio);
  scheduleCampaigns(acme, studio);
  scheduleFlows(acme, { builder: workspaceAdmin, editor: agent, workspaceId: europe });
  scheduleSettings(acme, admin);
  scheduleWebhooks(acme, admin);
  scheduleAccessChanges(acme, { owner, admin, agent, salesLead });
  scheduleNewAdmin(acme, admin);
  scheduleIncident(acme, { owner, admin, security });
  for (const employee of [
    owner,
    admin,
    manager,
    agent,
    billingAgent,
    salesLead,
    security,
    workspaceAdmin,
  ])
    acme.signInWeekly(employee);

  // Older than its retention period, so that a cleanup has something to do.
  const globex = new Company(story, "Globex", passwordHash, HISTORY_DAYS + 14);
  const globexAdmin = globex.hire("admin", "Globex Admin", "admin");
  const globexAgent = globex.hire("agent", "Globex Agent", "agent", globexAdmin);
  story.add(
    globex.age,
    8.4,
    globexAdmin,
    (tx) => tx.$executeRaw`select trailbook_audit.set_retention(90)`,
  );
  const service = globex.formTeam("Service", "Answers every channel.", [globexAgent], globexAdmin);
  scheduleContactWork(globex, { staff: [globexAgent, globexAdmin], teamId: service, pace: 7 });
  scheduleTemplates(globex, { author: globexAdmin, approver: globexAdmin });
  for (const employee of [globexAdmin, globexAgent]) globex.signInWeekly(employee);
  scheduleWebhooks(globex, globexAdmin);

  for (const { id, setup } of [acme, globex]) {
    story.add(HISTORY_DAYS, 8.15, setup, (tx) =>
      tx.superAdmin.create({ data: { organizationId: id, userId: owner.id } }),
    );
  }
  return story;
}
