import { newToken } from "../../access/tokens";
import { WEEKDAYS } from "../../forms/form";
import type { Company, Employee } from "./company";

const STEPS = [
  { type: "message", text: "Hello! I can help you track an order." },
  { type: "question", text: "What is your order number?" },
  { type: "message", text: "Thanks, I am looking it up." },
  { type: "handover", text: "Support" },
];

export function scheduleFlows(
  company: Company,
  { builder, editor, workspaceId }: { builder: Employee; editor: Employee; workspaceId: string },
): void {
  const { story } = company;
  const bot = company.named("chatbot", "Order tracking");
  const ownerId = builder.id;
  story.add(80, 10.5, builder, (tx) =>
    tx.chatbot.create({ data: { ...bot, workspaceId, ownerId, steps: STEPS.slice(0, 2) } }),
  );
  story.add(79, 9.6, builder, (tx) =>
    tx.chatbotEditor.create({
      data: { organizationId: company.id, chatbotId: bot.id, userId: editor.id },
    }),
  );
  story.add(72, 15.3, editor, (tx) =>
    tx.chatbot.update({ where: { id: bot.id }, data: { steps: STEPS } }),
  );
  story.add(71, 9.2, builder, (tx) =>
    tx.chatbot.update({ where: { id: bot.id }, data: { enabled: true } }),
  );
  story.add(33, 11.8, builder, (tx) =>
    tx.chatbot.create({
      data: {
        ...company.named("chatbot", "Refund requests"),
        workspaceId,
        ownerId,
        steps: STEPS.slice(1),
      },
    }),
  );

  const ivr = {
    ...company.named("ivr_flow", "Main menu"),
    greeting: "Press 1 for support, or 2 for billing.",
  };
  const menu = { 1: "Support", 2: "Billing" };
  story.add(77, 13.1, builder, (tx) =>
    tx.ivrFlow.create({ data: { ...ivr, workspaceId, menu, phone: "+44 20 7946 0002" } }),
  );
  story.add(24, 10.9, builder, (tx) =>
    tx.ivrFlow.update({
      where: { id: ivr.id },
      data: {
        greeting: "Press 1 for support, 2 for billing, or 3 for sales.",
        menu: { ...menu, 3: "Sales" },
        recordCalls: true,
      },
    }),
  );

  const rule = company.named("keyword_rule", "Opening hours");
  const reply = (body: string): { responseContent: object } => ({
    responseContent: { type: "text", body },
  });
  story.add(75, 12.2, builder, (tx) =>
    tx.keywordRule.create({
      data: {
        ...rule,
        workspaceId,
        keywords: ["hours", "open"],
        ...reply("We are here from 9 to 5 on weekdays."),
      },
    }),
  );
  story.add(3, 9.8, builder, (tx) =>
    tx.keywordRule.update({
      where: { id: rule.id },
      data: reply("We are here from 8 to 5 on weekdays."),
    }),
  );

  const context = company.named("ai_context", "Returns policy");
  const policy = (days: number, who: string): string =>
    `Unused items can be returned within ${days} days of delivery. ${who} for the return postage. Refunds go to the original payment method within five working days of the parcel reaching our warehouse.`;
  story.add(58, 14.4, builder, (tx) =>
    tx.aiContext.create({
      data: {
        ...context,
        workspaceId,
        keywords: ["return", "refund"],
        content: policy(14, "The customer pays"),
      },
    }),
  );
  story.add(2, 15.6, builder, (tx) =>
    tx.aiContext.update({ where: { id: context.id }, data: { content: policy(30, "We pay") } }),
  );
}

export function scheduleSettings(company: Company, admin: Employee): void {
  const { story, id: organizationId } = company;
  const where = { organizationId };
  const week = (open: string): object =>
    Object.fromEntries(
      Object.keys(WEEKDAYS).map((day, index) => [
        day,
        { enabled: index < 5, open: index < 5 ? open : "09:00", close: "17:00" },
      ]),
    );
  story.add(87, 9.1, admin, (tx) =>
    tx.messagesSettings.create({
      data: {
        organizationId,
        greeting: "Hello! How can we help?",
        fallback: "Sorry, I did not catch that.",
        idleMinutes: 30,
      },
    }),
  );
  story.add(87, 9.2, admin, (tx) =>
    tx.agentsSettings.create({
      data: {
        organizationId,
        routing: "round_robin",
        maxOpenChats: 5,
        keepSameAgent: true,
        allowPickup: true,
      },
    }),
  );
  story.add(87, 9.3, admin, (tx) =>
    tx.hoursSettings.create({
      data: { organizationId, enabled: true, timeZone: "Europe/London", hours: week("09:00") },
    }),
  );
  story.add(87, 9.4, admin, (tx) =>
    tx.slaSettings.create({
      data: { organizationId, enabled: true, responseMinutes: 15, resolutionMinutes: 240 },
    }),
  );
  story.add(57, 10.3, admin, (tx) =>
    tx.aiSettings.create({
      data: { organizationId, enabled: true, tone: "friendly", maxTokens: 500, apiKey: newToken() },
    }),
  );
  story.add(50, 16.1, admin, (tx) =>
    tx.organization.update({
      where: { id: organizationId },
      data: { billingEmail: "accounts@acme.example" },
    }),
  );
  story.add(40, 11.5, admin, (tx) =>
    tx.messagesSettings.update({ where, data: { farewell: "Thanks for getting in touch." } }),
  );
  story.add(11, 10.4, admin, (tx) => tx.aiSettings.update({ where, data: { apiKey: newToken() } }));
  story.add(3, 9.6, admin, (tx) =>
    tx.hoursSettings.update({ where, data: { hours: week("08:00") } }),
  );
}
