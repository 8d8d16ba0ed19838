import { accounts } from "./accounts";
import { aiContexts } from "./ai-contexts";
import { campaigns } from "./campaigns";
import { chatbotSettings } from "./chatbot-settings";
import { chatbots } from "./chatbots";
import { contacts } from "./contacts";
import { ivrFlows } from "./ivr-flows";
import { keywordRules } from "./keyword-rules";
import { templates } from "./templates";
import { webhooks } from "./webhooks";

/** In the order of the sidebar. */
export const DEMO_RESOURCES = [
  contacts,
  templates,
  campaigns,
  accounts,
  chatbots,
  ivrFlows,
  keywordRules,
  aiContexts,
  webhooks,
  ...chatbotSettings,
];
