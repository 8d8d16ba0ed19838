import {
  acrossOrganizations,
  withActor,
  type Actor,
  type RequestDetails,
} from "../../packages/prisma/src/context";
import type { Transaction } from "../db/client";
import { db } from "../db/runtime";
import { ROLE_RIGHTS, type RoleRights } from "./holdings";
import type { Permission } from "./permissions";
import { Refusal } from "./refusal";
import type { Claims } from "./viewer-tokens/token-format";

/** Who is asking. It is loaded afresh for each request, so a change of access applies at once. */
export interface Viewer {
  userId: string;
  actor: Actor;
  request: RequestDetails;
  /** Their own and their teams'. */
  roles: RoleRights[];
  permissions: ReadonlySet<string>;
  /** What the API key that they came with is narrowed to. */
  keyScopes?: string[];
  /** Given for an application's customer, who has no account here. */
  token?: Claims;
  teamIds: string[];
  superAdminOf: string[];
  /** Runs the installation. Only the command line makes one. */
  isOperator: boolean;
  /** Their own organization, then the others that they are a super admin of. */
  organizations: { id: string; name: string }[];
}

const ROLES = { select: { role: { select: ROLE_RIGHTS } } };
const ORGANIZATION = { select: { id: true, name: true } };

export async function isOperator(client: Transaction, userId: string): Promise<boolean> {
  const found = await acrossOrganizations(
    () => client.$queryRaw<unknown[]>`
      select 1 from trailbook_audit.operators where user_id = ${userId}::uuid`,
  );
  return found.length > 0;
}

/** Undefined for a user who is disabled or gone. */
export async function loadViewer(
  userId: string,
  request: RequestDetails,
  { client = db, evenIfDisabled = false }: { client?: Transaction; evenIfDisabled?: boolean } = {},
): Promise<Viewer | undefined> {
  const user = await acrossOrganizations(() =>
    client.user.findUnique({
      where: { id: userId, disabled: evenIfDisabled ? undefined : false },
      select: {
        name: true,
        email: true,
        organization: ORGANIZATION,
        roles: ROLES,
        teams: { select: { team: { select: { id: true, roles: ROLES } } } },
        superAdminOf: { select: { organization: ORGANIZATION } },
      },
    }),
  );
  if (!user) return undefined;
  const teams = user.teams.map(({ team }) => team);
  const roles = [user, ...teams].flatMap((holder) => holder.roles.map(({ role }) => role));
  const overseen = user.superAdminOf.map(({ organization }) => organization);
  return {
    userId,
    request,
    actor: {
      type: "user",
      organizationId: user.organization.id,
      id: userId,
      name: user.name,
      email: user.email,
      role: [...new Set(roles.map(({ name }) => name))].sort().join(", ") || undefined,
    },
    roles,
    permissions: new Set(roles.flatMap(({ permissions }) => permissions)),
    teamIds: teams.map(({ id }) => id),
    superAdminOf: overseen.map(({ id }) => id),
    isOperator: await isOperator(client, userId),
    organizations: [user.organization, ...overseen.filter(({ id }) => id !== user.organization.id)],
  };
}

export function keyAllows(viewer: Viewer, permission: Permission): boolean {
  return viewer.keyScopes?.includes(permission) ?? true;
}

export function can(viewer: Viewer, permission: Permission): boolean {
  return viewer.permissions.has(permission) && keyAllows(viewer, permission);
}

export function lacking(viewer: Viewer, permission: Permission): Refusal {
  const mend = keyAllows(viewer, permission)
    ? "Ask an admin for it."
    : "This key was made without it.";
  return new Refusal(`This needs the ${permission} permission. ${mend}`, 403);
}

export function demand(viewer: Viewer, permission: Permission): void {
  if (!can(viewer, permission)) throw lacking(viewer, permission);
}

/**
 * Guards actions that would let a super admin keep someone's access after the impersonation ends.
 */
export function demandOwnIdentity(viewer: Viewer): void {
  if (viewer.actor.impersonator)
    throw new Refusal("This cannot be done while acting as someone else.", 403);
}

/** Runs `work` in the viewer's name, confined to their organization. */
export function actAs<Result>(viewer: Viewer, work: () => Result): Result {
  return withActor(viewer, work);
}

/** As `actAs`, in another organization. The caller must have checked that the viewer may. */
export function actIn<Result>(viewer: Viewer, organizationId: string, work: () => Result): Result {
  return actAs({ ...viewer, actor: { ...viewer.actor, organizationId } }, work);
}
