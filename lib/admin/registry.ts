import { z } from "zod";
import { Refusal } from "../access/refusal";
import { runtime } from "../db/runtime";
import { accounts } from "../demo/resources/accounts";
import { aiContexts } from "../demo/resources/ai-contexts";
import { apiKeys } from "./api-keys";
import { campaigns } from "../demo/resources/campaigns";
import { chatbotSettings } from "../demo/resources/chatbot-settings";
import { chatbots } from "../demo/resources/chatbots";
import { contacts } from "../demo/resources/contacts";
import { invites } from "./invites";
import { ivrFlows } from "../demo/resources/ivr-flows";
import { keywordRules } from "../demo/resources/keyword-rules";
import { logStreams } from "./streams/log-streams";
import { organization } from "./organization";
import { roles } from "./roles";
import { teams } from "./teams";
import { templates } from "../demo/resources/templates";
import { users } from "./users";
import { webhooks } from "../demo/resources/webhooks";
import { workspaces } from "./workspaces";
import type { Resource } from "../forms/resource";

/** In the order of the sidebar. */
export const RESOURCES: Resource[] = [
  contacts,
  templates,
  campaigns,
  accounts,
  chatbots,
  ivrFlows,
  keywordRules,
  aiContexts,
  webhooks,
  logStreams,
  users,
  invites,
  roles,
  teams,
  workspaces,
  apiKeys,
  ...chatbotSettings,
  organization,
];

function isDemo({ section, group }: Resource): boolean {
  return section !== "Settings" || group !== undefined;
}

/** On someone's own database, the demo's resources have no pages. */
export function availableResources(): Resource[] {
  return RESOURCES.filter((resource) => runtime().options.showsDemo || !isDemo(resource));
}

export function demandDemo(): void {
  if (!runtime().options.showsDemo)
    throw new Refusal("This route is part of the demo, which is not shown here.", 404);
}

export function resourceAt(path: string): Resource | undefined {
  return availableResources().find((resource) => resource.path === path);
}

/** For server actions: a resource, named by its path. */
export const resourceInput = z.string().transform((path, context) => {
  const resource = resourceAt(path);
  if (!resource) context.addIssue("There is no such kind of record.");
  return resource ?? z.NEVER;
});
