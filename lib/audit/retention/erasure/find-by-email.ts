import { changesOf, findCandidates, readEntries } from "./find-candidates";
import { lower, type Search } from "./profile";
import { findLiveUsers } from "./tables";
import { addressesIn, isOwnAddressField } from "./texts";

/** The ids of the users who have had an email, each with the logs that show it. */
export async function findByEmail(
  email: string,
  { trail, application, tables, organizationIds }: Search,
  scan = false,
): Promise<Map<string, Set<string>>> {
  const wanted = lower(email);
  const [users, formerUsers] = [new Map<string, Set<string>>(), new Map<string, Set<string>>()];
  const note = (found: typeof users, id: unknown, logs: string[]): unknown =>
    found.set(String(id), new Set([...(found.get(String(id)) ?? []), ...logs]));

  for (const { id, organization } of await findLiveUsers(application, tables, [wanted])) {
    if (organization === null) note(users, id, []);
    else if (organizationIds.includes(organization)) note(users, id, [organization]);
  }
  for (const log of organizationIds) {
    const candidates = await findCandidates(trail, log, { ids: [], texts: [wanted], scan });
    for await (const entry of readEntries(trail, log, candidates)) {
      if (entry.user_id && lower(entry.user_email) === wanted) note(users, entry.user_id, [log]);
      const type = String(entry.resource_type);
      const hadIt = changesOf(entry).some(
        ({ field, old_value, new_value }) =>
          isOwnAddressField(field, type) && addressesIn([old_value, new_value]).includes(wanted),
      );
      if (hadIt && tables.users.some((table) => table.type === type))
        note(formerUsers, entry.resource_id, [log]);
    }
  }
  return users.size > 0 ? users : formerUsers;
}
