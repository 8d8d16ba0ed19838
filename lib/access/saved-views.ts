import { filterSchema } from "../audit/read/filter/filter";
import { parseParameters } from "../audit/read/filter/parameters";
import { timeRange } from "../audit/read/filter/time-range";
import { toParameters } from "../audit/read/filter/to-parameters";
import type { Transaction } from "../db/client";
import { policies } from "../db/policies";
import { db } from "../db/runtime";
import { Refusal } from "./refusal";
import { actAs, type Viewer } from "./viewer";

const MAX_VIEWS = 100;

/** A named filter. It opens nothing: whoever uses it still sees only their own part of the trail. */
export interface View {
  name: string;
  query: string;
  /** Given for the viewer's own, which they can delete. */
  id?: string;
  note?: string;
}

const GRANTS = [
  "user.role_assigned",
  "user.roles_updated",
  "team.role_assigned",
  "team.roles_updated",
  "team.member_added",
  "team.members_updated",
  "role.updated",
];
const OTHER_PERMISSION_CHANGES = [
  "user.role_removed",
  "team.role_removed",
  "team.member_removed",
  "team.deleted",
  "role.*",
  "super_admin.*",
  "user.made_operator",
];

const BUILT_IN_VIEWS: View[] = Object.entries({
  "Permission changes": {
    event: [...GRANTS.filter((event) => !event.startsWith("role.")), ...OTHER_PERMISSION_CHANGES],
  },
  "Self-granted access": { event: GRANTS, self: "true" as const },
  "Failed sign-ins": { action: ["login_failed"] },
  Deletions: { action: ["deleted"] },
  Exports: { action: ["exported"] },
}).map(([name, filter]) => ({ name, query: toParameters(filter).toString() }));

export async function listViews(viewer: Viewer): Promise<View[]> {
  const saved = await actAs(viewer, () =>
    db.savedView.findMany({
      where: { OR: [{ userId: viewer.userId }, { shared: true }] },
      include: { user: { select: { name: true } } },
      orderBy: { name: "asc" },
    }),
  );
  const views = saved.map(({ id, name, query, shared, userId, user }) =>
    userId === viewer.userId
      ? { id, name, query, note: shared ? "Shared" : "Only you" }
      : { name, query, note: user.name },
  );
  return [...BUILT_IN_VIEWS, ...views];
}

/** Saving under a name that the viewer has used replaces that view. */
export async function saveView(
  viewer: Viewer,
  view: { name: string; query: string; shared: boolean },
): Promise<void> {
  const filter = parseParameters(filterSchema, new URLSearchParams(view.query));
  // Dates in the wrong order would make a view that can never be opened.
  timeRange(filter);
  const query = toParameters(filter).toString();
  const key = {
    organizationId: viewer.actor.organizationId,
    userId: viewer.userId,
    name: view.name,
  };
  if (
    (await db.savedView.count({ where: { userId: viewer.userId, name: { not: view.name } } })) >=
    MAX_VIEWS
  ) {
    throw new Refusal(`You have ${MAX_VIEWS} saved views. Delete one first.`);
  }
  const data = { query, shared: view.shared };
  const where = { organizationId_userId_name: key };
  await db.$transaction(async (transaction) => {
    const tx = transaction as Transaction;
    const before = await tx.savedView.findUnique({ where });
    const { id } = await tx.savedView.upsert({ where, create: { ...key, ...data }, update: data });
    if (!view.shared || (before?.shared && before.query === query)) return;
    // The row's own entries hide the name and the query, so what it held while private stays so.
    await tx.$recordEvent({
      action: "shared",
      module: policies.SavedView.module,
      resourceType: policies.SavedView.type,
      resourceId: id,
      resourceName: view.name,
      details: { query },
    });
  });
}

export async function deleteView(viewer: Viewer, id: string): Promise<void> {
  const { count } = await db.savedView.deleteMany({ where: { id, userId: viewer.userId } });
  if (count === 0) throw new Refusal("You have no such view.", 404);
}
