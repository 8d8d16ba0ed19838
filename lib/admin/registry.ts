import { z } from "zod";
import { EXTENSIONS } from "../extensions";
import type { Resource } from "../forms/resource";
import { isActive } from "./active-extensions";
import { alerts } from "./alerts/alerts";
import { apiKeys } from "./api-keys";
import { invites } from "./invites";
import { logStreams } from "./log-streams";
import { organization } from "./organization";
import { roles } from "./roles";
import { teams } from "./teams";
import { users } from "./users";
import { workspaces } from "./workspaces";

/** In the order of the sidebar. */
const OWN_RESOURCES = [
  logStreams,
  users,
  invites,
  roles,
  teams,
  workspaces,
  apiKeys,
  alerts,
  organization,
];

const ADDED = await Promise.all(
  EXTENSIONS.map(async (extension) => ({ extension, resources: await extension.loadResources() })),
);

/** Whether or not this database has them. */
export const RESOURCES: Resource[] = [
  ...OWN_RESOURCES,
  ...ADDED.flatMap(({ resources }) => resources),
];

export function availableResources(): Resource[] {
  const active = ADDED.filter(({ extension }) => isActive(extension));
  return [...OWN_RESOURCES, ...active.flatMap(({ resources }) => resources)];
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
