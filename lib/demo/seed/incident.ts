import { randomUUID } from "node:crypto";
import { generateKey } from "../../access/api-keys";
import { signInEvent, stranger } from "../../access/sign-in-events";
import { bringIn } from "./access-changes";
import { scheduleAlerts } from "./alerts";
import type { Company, Employee } from "./company";

const NIGHT = 9;

/**
 * Something to investigate. A contractor is an admin for as long as they are on call. One night
 * their password is guessed; the intruder makes the role permanent, exports the log and redirects a
 * webhook. Three alerts fire, and the next morning it is undone.
 */
export function scheduleIncident(
  company: Company,
  { owner, admin, security }: Record<"owner" | "admin" | "security", Employee>,
): void {
  const { story, id: organizationId } = company;
  const contractor = company.person("contractor", "IT Contractor", "agent");
  const adminRole = company.idOf("role", "admin");
  const onCall = company.named("team", "On call");
  bringIn(company, admin, contractor, 20);
  story.add(19, 9.4, admin, (tx) =>
    tx.team.create({
      data: {
        ...onCall,
        description: "Admin rights while on duty.",
        roles: { create: { roleId: adminRole } },
        members: { create: { userId: contractor.id } },
      },
    }),
  );

  const request = {
    ip: "203.0.113.66",
    userAgent: "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0",
    country: "AU",
    region: "New South Wales",
    city: "Sydney",
  };
  for (let attempt = 0; attempt < 7; attempt++) {
    story.add(NIGHT, 2.05 + attempt / 70, { actor: stranger(organizationId), request }, (tx) =>
      tx.$recordEvent({
        ...signInEvent("login_failed", contractor),
        details: { cause: "Wrong password" },
      }),
    );
  }
  const intruder = {
    ...contractor,
    actor: { ...contractor.actor, role: "admin, agent" },
    request: { ...request, sessionId: randomUUID() },
  };
  const grant = { organizationId, userId: contractor.id, roleId: adminRole };
  const key = company.named("api_key", "Backup job");
  const webhook = { id: company.idOf("webhook", "CRM sync") };
  const trail = {
    module: "security.trail",
    resourceType: "audit_log",
    resourceId: organizationId,
    resourceName: "Audit log",
  };
  company.signIn(intruder, NIGHT, 2.17);
  story.add(NIGHT, 2.22, intruder, (tx) => tx.userRole.create({ data: grant }));
  story.add(NIGHT, 2.27, intruder, (tx) =>
    tx.apiKey.create({
      data: { ...key, ...generateKey().stored, userId: contractor.id, scopes: ["audit_logs:read"] },
    }),
  );
  story.add(NIGHT, 2.33, intruder, (tx) =>
    tx.$recordEvent({ ...trail, action: "exported", details: { format: "csv" } }),
  );
  story.add(NIGHT, 2.41, intruder, (tx) =>
    tx.webhook.update({ where: webhook, data: { url: "https://collector.example/in" } }),
  );

  const lookForAlerts = scheduleAlerts(company, admin);
  for (const hour of [2.108, 2.221, 2.411, 9.101]) lookForAlerts(NIGHT, hour);

  const reason = "Signed in from an unknown address after seven failures.";
  const user = { id: contractor.id };
  story.add(
    NIGHT,
    8.7,
    security,
    (tx) => tx.apiKey.update({ where: { id: key.id }, data: { status: "revoked" } }),
    { action: "revoked", reason },
  );
  story.add(
    NIGHT,
    8.8,
    owner,
    (tx) => tx.user.update({ where: user, data: { sessionsRevokedAt: story.time(NIGHT, 8.8) } }),
    { action: "sessions_revoked" },
  );
  story.add(NIGHT, 8.82, owner, (tx) => tx.user.update({ where: user, data: { disabled: true } }), {
    action: "disabled",
    reason,
  });
  story.add(NIGHT, 8.9, owner, (tx) => tx.userRole.deleteMany({ where: grant }));
  story.add(NIGHT, 9.1, admin, (tx) =>
    tx.webhook.update({ where: webhook, data: { url: "https://crm.acme.example/hooks/contacts" } }),
  );
  story.add(NIGHT, 9.3, admin, (tx) => tx.team.delete({ where: { id: onCall.id } }));
  story.add(
    NIGHT,
    9.5,
    owner,
    (tx) =>
      tx.$executeRaw`select trailbook_audit.place_hold('Contractor incident', 'Kept until the investigation is closed.', 'actor', ${contractor.id})`,
  );
  const keyHolder = {
    request,
    actor: {
      ...contractor.actor,
      type: "api_key" as const,
      details: { key_id: key.id, key_name: key.name },
    },
  };
  story.add(NIGHT, 8.76, keyHolder, (tx) =>
    tx.$recordEvent({
      ...trail,
      action: "access_denied",
      details: { cause: "The key is revoked" },
    }),
  );
  story.add(
    NIGHT - 1,
    10.1,
    owner,
    (tx) => tx.user.update({ where: user, data: { passwordHash: null } }),
    { action: "password_reset" },
  );
}
