import { scheduler } from "../../access/housekeeping";
import { invitation } from "../../access/invites";
import { signInEvent } from "../../access/sign-in-events";
import { hashToken, newToken } from "../../access/tokens";
import { withIntent } from "../../../packages/prisma/src/context";
import type { Company, Employee } from "./company";
import { AGENT } from "./roles";

function invite(
  company: Company,
  by: Employee,
  email: string,
  role: string,
  daysAgo: number,
): { id: string } {
  const { story, id: organizationId } = company;
  const id = company.idOf("invite", email);
  const roles = { create: { roleId: company.idOf("role", role) } };
  const data = {
    id,
    organizationId,
    email,
    roles,
    tokenHash: hashToken(newToken()),
    expiresAt: story.time(daysAgo - 7, 11.3),
  };
  story.add(daysAgo, 11.3, by, (tx) => tx.invite.create({ data }));
  return { id };
}

/** Invites someone, who joins the next morning. */
export function bringIn(company: Company, by: Employee, person: Employee, daysAgo: number): void {
  const role = person.actor.role ?? "";
  const where = invite(company, by, person.email, role, daysAgo + 1);
  company.story.add(daysAgo, 8.6, person, async (tx) => {
    await withIntent({ action: "accepted" }, () =>
      tx.invite.update({ where, data: { status: "accepted" } }),
    );
    await tx.user.create({
      data: {
        ...company.named("user", person.name),
        email: person.email,
        passwordHash: company.passwordHash,
      },
    });
  });
  company.story.add(daysAgo, 8.601, { actor: invitation(company.id) }, (tx) =>
    tx.userRole.create({
      data: { organizationId: company.id, userId: person.id, roleId: company.idOf("role", role) },
    }),
  );
  company.signIn(person, daysAgo, 8.61);
}

/** Ordinary changes to who may do what. One of them costs the Billing team a permission. */
export function scheduleAccessChanges(
  company: Company,
  cast: Record<"owner" | "admin" | "agent" | "salesLead", Employee>,
): void {
  const { story, id: organizationId } = company;
  const { owner, admin, agent, salesLead } = cast;
  const role = (name: string): string => company.idOf("role", name);
  const billing = { organizationId, teamId: company.idOf("team", "Billing") };

  story.add(85, 10.1, admin, (tx) =>
    tx.teamRole.create({ data: { ...billing, roleId: role("data steward") } }),
  );
  story.add(66, 15.2, admin, (tx) =>
    tx.role.update({
      where: { id: role("agent") },
      data: { permissions: [...AGENT, "keyword_rules:read"] },
    }),
  );
  story.add(52, 9.7, admin, (tx) =>
    tx.user.update({
      where: { id: salesLead.id },
      data: { roles: { deleteMany: {}, create: { roleId: role("sales lead") } } },
    }),
  );
  story.add(38, 16.3, admin, (tx) => tx.role.delete({ where: { id: role("intern") } }), {
    reason: "The summer internships are over.",
  });
  story.add(6, 14.45, admin, (tx) => tx.teamRole.deleteMany({ where: billing }));
  story.add(2, 9.23, admin, (tx) =>
    tx.team.update({ where: { id: billing.teamId }, data: { name: "Billing EU" } }),
  );

  const unanswered = invite(company, admin, "agency@acme.example", "agent", 48);
  story.add(
    41,
    11.31,
    { actor: scheduler(organizationId) },
    (tx) => tx.invite.update({ where: unanswered, data: { status: "expired" } }),
    {
      action: "expired",
    },
  );

  const disguised = {
    ...owner,
    actor: { ...agent.actor, impersonator: { id: owner.id, name: owner.name } },
  };
  story.add(5, 13.02, owner, (tx) => tx.$recordEvent(signInEvent("impersonation_started", agent)));
  story.add(5, 13.08, disguised, (tx) =>
    tx.chatbot.update({
      where: { id: company.idOf("chatbot", "Order tracking") },
      data: { description: "Answers where an order is." },
    }),
  );
  story.add(5, 13.13, owner, (tx) => tx.$recordEvent(signInEvent("impersonation_ended", agent)));
}

/** A new admin's first week. */
export function scheduleNewAdmin(company: Company, admin: Employee): void {
  const { story, id: organizationId } = company;
  const newcomer = company.person("operations", "Operations Admin", "admin");
  const where = { organizationId };
  bringIn(company, admin, newcomer, 28);
  story.add(28, 10.2, newcomer, (tx) =>
    tx.slaSettings.update({
      where,
      data: { responseMinutes: 10, escalationEmail: newcomer.email },
    }),
  );
  story.add(27, 11.6, newcomer, (tx) =>
    tx.agentsSettings.update({ where, data: { routing: "least_busy", maxOpenChats: 8 } }),
  );
  story.add(25, 14.1, newcomer, (tx) =>
    tx.webhook.create({
      data: {
        ...company.named("webhook", "Delivery alerts"),
        url: "https://alerts.acme.example/in",
        events: ["message.failed"],
      },
    }),
  );
  story.add(23, 9.5, newcomer, (tx) =>
    tx.teamMember.create({
      data: {
        organizationId,
        teamId: company.idOf("team", "Support"),
        userId: company.idOf("user", "Billing Agent"),
      },
    }),
  );
  story.add(15, 10.8, newcomer, (tx) =>
    tx.slaSettings.update({ where, data: { resolutionMinutes: 180 } }),
  );
}
