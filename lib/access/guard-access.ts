import type { Transaction } from "../db/client";
import {
  holdsView,
  notHeld,
  readsTrail,
  readsWholeTrail,
  ROLE_RIGHTS,
  WIDER_VIEW,
  type RoleRights,
} from "./holdings";
import { ADMIN_ROLE } from "./permissions";
import { Refusal } from "./refusal";
import { loadViewer, type Viewer } from "./viewer";

interface AccessState {
  roles: Map<string, RoleRights>;
  /** The role behind each way in which a user, team or invitation has one. */
  grants: Map<string, string>;
  hasAdmin: boolean;
  /** The viewer's teams and team-mates, which is what a reach of `teams` opens. */
  teamAndMemberIds: string[];
  /** Each team of each holder of a role that reads the trail. */
  teamViews: Map<string, { role: RoleRights; teamId: string }>;
}

async function readAccess(tx: Transaction, { userId }: Viewer): Promise<AccessState> {
  const roles = await tx.role.findMany({
    select: {
      ...ROLE_RIGHTS,
      users: { select: { userId: true } },
      invites: { select: { inviteId: true } },
      teams: { select: { team: { select: { id: true, members: { select: { userId: true } } } } } },
    },
  });
  const grants = roles.flatMap(({ id, users, invites, teams }) =>
    [
      ...users.map(({ userId }) => userId),
      ...invites.map(({ inviteId }) => inviteId),
      ...teams.flatMap(({ team }) => [
        team.id,
        ...team.members.map(({ userId }) => `${team.id}/${userId}`),
      ]),
    ].map((holder) => [`${holder}/${id}`, id] as const),
  );
  const adminRole = { some: { role: { name: ADMIN_ROLE } } };
  const admins = await tx.user.count({
    where: {
      disabled: false,
      OR: [{ roles: adminRole }, { teams: { some: { team: { roles: adminRole } } } }],
    },
  });
  const memberships = await tx.teamMember.findMany();
  const ownTeams = memberships.filter((link) => link.userId === userId).map((link) => link.teamId);
  const mates = memberships.filter(({ teamId }) => ownTeams.includes(teamId));
  const teamViews = roles.filter(readsTrail).flatMap((role) => {
    const holders = new Set(
      [...role.users, ...role.teams.flatMap(({ team }) => team.members)].map((link) => link.userId),
    );
    return memberships
      .filter((link) => holders.has(link.userId))
      .map(({ userId, teamId }) => [`${userId}/${teamId}/${role.id}`, { role, teamId }] as const);
  });
  return {
    teamViews: new Map(teamViews),
    teamAndMemberIds: mates.flatMap((mate) => [mate.teamId, mate.userId]),
    roles: new Map(roles.map((role) => [role.id, role])),
    grants: new Map(grants),
    hasAdmin: admins > 0,
  };
}

/** A reach of `teams` opens different entries to each holder, so holding the role is not enough. */
function opensUnseenTeam(viewer: Viewer, role: RoleRights, teamId: string): boolean {
  if (!readsTrail(role) || role.trailReach !== "teams") return false;
  const trailReach = viewer.teamIds.includes(teamId) ? "teams" : "organization";
  return !holdsView(viewer.roles, { ...role, trailReach });
}

function refuseGrant(what: string, role: RoleRights): Refusal {
  return new Refusal(
    `You cannot grant ${what} (in the role ${role.name}), because you don't hold it.`,
    403,
  );
}

/**
 * Runs a change to users, roles or teams, and undoes it if it granted what the viewer does not hold
 * or left no admin. It compares the states before and after, so no route to a grant is overlooked.
 */
export async function guardAccess<Result>(
  tx: Transaction,
  viewer: Viewer,
  work: () => Promise<Result>,
): Promise<Result> {
  // One at a time, or two admins could each remove the other.
  await tx.$executeRaw`select pg_advisory_xact_lock(hashtext('trailbook.access'), hashtext(${viewer.actor.organizationId}))`;
  const before = await readAccess(tx, viewer);
  const result = await work();
  const after = await readAccess(tx, viewer);

  for (const role of after.roles.values()) {
    const earlier = before.roles.get(role.id);
    const gained = notHeld(earlier ? [...viewer.roles, earlier] : viewer.roles, role);
    if (gained) throw refuseGrant(gained, role);
  }
  for (const [grant, roleId] of after.grants) {
    const role = after.roles.get(roleId);
    const gained = role && !before.grants.has(grant) && notHeld(viewer.roles, role);
    if (gained) throw refuseGrant(gained, role);
  }
  const readsByTeam = viewer.roles.some((role) => readsTrail(role) && role.trailReach === "teams");
  if (
    readsByTeam &&
    !viewer.roles.some(readsWholeTrail) &&
    after.teamAndMemberIds.some((id) => !before.teamAndMemberIds.includes(id))
  ) {
    throw new Refusal(
      "This would widen your own view of the audit log. Ask an admin to do it.",
      403,
    );
  }
  for (const [view, { role, teamId }] of after.teamViews) {
    const earlier = before.teamViews.get(view);
    if (earlier && holdsView([earlier.role], role)) continue;
    if (opensUnseenTeam(viewer, role, teamId)) throw refuseGrant(WIDER_VIEW, role);
  }
  if (before.hasAdmin && !after.hasAdmin) {
    throw new Refusal(
      "This would leave the organization with no admin. Make someone else an admin first.",
    );
  }
  return result;
}

/** What `user` holds and `viewer` does not, in words. */
function rightsBeyond(user: Viewer, viewer: Viewer): string | undefined {
  if (user.isOperator && !viewer.isOperator) return "an operator's rights";
  if (user.superAdminOf.some((id) => !viewer.superAdminOf.includes(id)))
    return "super admin rights";
  const seesMore = user.roles.some((role) =>
    user.teamIds.some((id) => opensUnseenTeam(viewer, role, id)),
  );
  const beyond = user.roles.map((role) => notHeld(viewer.roles, role)).find(Boolean);
  return beyond ?? (seesMore ? WIDER_VIEW : undefined);
}

/** Whoever can reset a user's password can become them, so they must hold all that the user does. */
export async function demandNotOutranked(
  tx: Transaction,
  viewer: Viewer,
  userId: string,
): Promise<void> {
  const user = await loadViewer(userId, {}, { client: tx, evenIfDisabled: true });
  const beyond = user && rightsBeyond(user, viewer);
  if (beyond)
    throw new Refusal(
      `You cannot manage ${user.actor.name}, who holds ${beyond} and you don't.`,
      403,
    );
}
