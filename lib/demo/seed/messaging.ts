import { newToken } from "../../access/tokens";
import type { Intent } from "../../../packages/prisma/src/context";
import type { Company, Employee } from "./company";

export interface Studio {
  author: Employee;
  approver: Employee;
  workspaceId?: string;
}

const TEMPLATES = [
  [
    "Welcome",
    "utility",
    "Hello {{name}}, thanks for joining us. Reply here whenever you need a hand.",
  ],
  ["Season offer", "marketing", "{{name}}, take 15% off every plan until the end of the month."],
  [
    "Order shipped",
    "utility",
    "Good news, {{name}}: your order is on its way and should arrive within three days.",
  ],
  ["Sign-in code", "authentication", "Your code is {{code}}. It is valid for ten minutes."],
  [
    "Payment reminder",
    "utility",
    "Hello {{name}}, your invoice is due on Friday. Reply PAY for a payment link.",
  ],
] as const;

/** Each goes through approval. The marketing one is rejected first, and the last is still waiting. */
export function scheduleTemplates(
  company: Company,
  { author, approver, workspaceId }: Studio,
): void {
  const { story, random } = company;
  TEMPLATES.forEach(([name, category, body], index) => {
    const template = company.named("template", name);
    let daysAgo = 86 - index * 20;
    const step = (who: Employee, intent: Intent, data: object): void =>
      story.add(
        --daysAgo,
        9 + 6 * random.fraction(),
        who,
        (tx) => tx.template.update({ where: { id: template.id }, data }),
        intent,
      );
    const submit = (): void =>
      step(author, { action: "submitted", approvalStatus: "pending" }, { status: "pending" });

    story.add(daysAgo, 9 + 6 * random.fraction(), author, (tx) =>
      tx.template.create({ data: { ...template, category, body, workspaceId } }),
    );
    submit();
    if (category === "marketing") {
      const reason = "Marketing messages must say how to opt out.";
      step(
        approver,
        { action: "rejected", approvalStatus: "rejected", reason },
        { status: "rejected" },
      );
      step(author, {}, { body: `${body} Reply STOP to opt out.`, status: "draft" });
      submit();
    }
    if (index === TEMPLATES.length - 1) return;
    step(approver, { action: "approved", approvalStatus: "approved" }, { status: "approved" });
    step(author, { action: "published", approvalStatus: "approved" }, { status: "published" });
  });
}

export function scheduleCampaigns(
  company: Company,
  { author, approver, workspaceId }: Studio,
): void {
  const { story } = company;
  const account = company.named("account", "Main line");
  story.add(88, 10.4, approver, (tx) =>
    tx.account.create({
      data: { ...account, workspaceId, phone: "+44 20 7946 0001", verifyToken: newToken() },
    }),
  );
  story.add(30, 11.1, approver, (tx) =>
    tx.account.update({ where: { id: account.id }, data: { verifyToken: newToken() } }),
  );

  const shared = {
    workspaceId,
    accountId: account.id,
    templateId: company.idOf("template", "Season offer"),
    audienceTags: ["newsletter"],
  };
  const offer = company.named("campaign", "Autumn offer");
  const update = (daysAgo: number, hour: number, intent: Intent, data: object): void =>
    story.add(
      daysAgo,
      hour,
      author,
      (tx) => tx.campaign.update({ where: { id: offer.id }, data }),
      intent,
    );
  story.add(45, 10.2, author, (tx) => tx.campaign.create({ data: { ...offer, ...shared } }));
  update(44, 9.05, { action: "started" }, { status: "running" });
  update(44, 9.3, {}, { sentCount: 14 });
  update(44, 9.4, { action: "paused" }, { status: "paused" });
  update(
    44,
    13.6,
    { action: "cancelled", reason: "The discount code had not been set up." },
    { status: "cancelled" },
  );
  story.add(
    4,
    14.2,
    author,
    (tx) =>
      tx.campaign.create({ data: { ...company.named("campaign", "Winter offer"), ...shared } }),
    {
      action: "duplicated",
      reason: "Copied from Autumn offer.",
    },
  );
}

export function scheduleWebhooks(company: Company, admin: Employee): void {
  const { story } = company;
  const webhook = company.named("webhook", "CRM sync");
  const where = { id: webhook.id };
  story.add(84, 11.2, admin, (tx) =>
    tx.webhook.create({
      data: {
        ...webhook,
        url: `https://crm.${company.name.toLowerCase()}.example/hooks/contacts`,
        events: ["contact.created"],
        secret: newToken(),
        headers: { Authorization: `Bearer ${newToken()}`, "X-Source": "messaging" },
      },
    }),
  );
  story.add(61, 14.7, admin, (tx) =>
    tx.webhook.update({ where, data: { events: ["contact.created", "contact.updated"] } }),
  );
  story.add(1, 16.4, admin, (tx) => tx.webhook.update({ where, data: { secret: newToken() } }));
}
