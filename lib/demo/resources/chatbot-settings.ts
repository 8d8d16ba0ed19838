import { SlidersHorizontal } from "lucide-react";
import { select, toggle } from "../../forms/fields/choices";
import { weeklyHours } from "../../forms/fields/structured";
import { email, integer, longText, secret } from "../../forms/fields/text";
import { defineResource } from "./define-resource";

const TAB = {
  group: "Chatbot Settings",
  singular: "setting",
  icon: SlidersHorizontal,
  section: "Settings",
  permissions: "chatbot_settings",
  onePer: "organizationId",
} as const;

const WEEK_IN_MINUTES = 7 * 24 * 60;
const MINUTES = { min: 1, max: WEEK_IN_MINUTES };
const ZONES = Object.fromEntries(
  ["UTC", ...Intl.supportedValuesOf("timeZone")].map((zone) => [zone, zone.replaceAll("_", " ")]),
);

export const chatbotSettings = [
  defineResource({
    ...TAB,
    model: "MessagesSettings",
    path: "chatbot-messages",
    plural: "Messages",
    description: "What the chatbot says when no flow applies.",
    fields: {
      greeting: longText("Greeting"),
      fallback: longText("Fallback", { hint: "For a message that it does not understand." }),
      farewell: longText("Farewell"),
      idleMinutes: integer("Idle minutes", 30, {
        ...MINUTES,
        hint: "A chat closes after this long in silence.",
      }),
    },
  }),
  defineResource({
    ...TAB,
    model: "AgentsSettings",
    path: "chatbot-agents",
    plural: "Agents",
    description: "How chats are handed to people.",
    fields: {
      routing: select("Routing", ["round_robin", "least_busy", "manual"]),
      maxOpenChats: integer("Open chats per agent", 5, { min: 1, max: 100 }),
      keepSameAgent: toggle("Keep the same agent", true),
      allowPickup: toggle("Allow pickup", true, {
        hint: "Agents can take chats from the queue themselves.",
      }),
    },
  }),
  defineResource({
    ...TAB,
    model: "HoursSettings",
    path: "chatbot-hours",
    plural: "Hours",
    description: "When people are there to answer.",
    fields: {
      enabled: toggle("Use business hours", false),
      timeZone: select("Time zone", ZONES),
      hours: weeklyHours("Hours"),
      awayMessage: longText("Away message"),
    },
  }),
  defineResource({
    ...TAB,
    model: "SlaSettings",
    path: "chatbot-sla",
    plural: "SLA",
    description: "How soon a chat must be answered and resolved.",
    fields: {
      enabled: toggle("Track the SLA", false),
      responseMinutes: integer("Response minutes", 15, MINUTES),
      resolutionMinutes: integer("Resolution minutes", 240, MINUTES),
      escalationEmail: email("Escalation email"),
    },
  }),
  defineResource({
    ...TAB,
    model: "AiSettings",
    path: "chatbot-ai",
    plural: "AI",
    description: "The assistant that drafts replies. The demo never calls it.",
    fields: {
      enabled: toggle("Use the assistant", false),
      apiKey: secret("API key"),
      tone: select("Tone", ["friendly", "formal", "brief"]),
      maxTokens: integer("Longest reply", 500, { min: 1, max: 100_000, hint: "In tokens." }),
      instructions: longText("Instructions"),
    },
  }),
];
