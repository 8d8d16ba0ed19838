import { randomUUID } from "node:crypto";
import { describe, expect, test } from "vitest";
import { withIntent } from "../../../../packages/prisma/src/context";
import { countEntries } from "../results/count-entries";
import { createTrail, parseList } from "../testing/trail";

const { owner, ownerDb: db, readerOf, writeIn, addOrganization, list } = await createTrail();
const [europe, lena, team] = [randomUUID(), randomUUID(), randomUUID()];
const [bo, hook] = [randomUUID(), randomUUID()];
const organizationId = "acme";
const ada = { id: "ada", name: "Ada Byron", email: "Ada@Acme.example" };
const max = { id: "max", name: "Max Planck", email: "max@acme.example" };

// Each step makes one entry, which the tables below know by its label.
const steps = {
  workspace: [
    ada,
    () => db.workspace.create({ data: { organizationId, id: europe, name: "Europe" } }),
  ],
  contact: [
    ada,
    () =>
      db.contact.create({
        data: { organizationId, id: lena, workspaceId: europe, name: "Élodie O'Neil" },
      }),
  ],
  edit: [
    max,
    () =>
      db.contact.update({
        where: { id: lena },
        data: { notes: "50% off", lifetimeValue: 987654.25 },
      }),
  ],
  team: [ada, () => db.team.create({ data: { organizationId, id: team, name: "Billing" } })],
  user: [
    ada,
    () => db.user.create({ data: { organizationId, id: bo, name: "Bo", email: "bo@b.example" } }),
  ],
  member: [ada, () => db.teamMember.create({ data: { organizationId, teamId: team, userId: bo } })],
  approval: [
    max,
    () =>
      withIntent({ action: "approved", reason: "Quarterly review" }, () =>
        db.team.update({ where: { id: team }, data: { description: "C:\\invoices" } }),
      ),
  ],
  webhook: [
    { ...max, type: "api_key" },
    () =>
      db.webhook.create({
        data: {
          organizationId,
          id: hook,
          name: "<img src=x onerror=alert(1)>",
          url: "https://b.example",
          secret: "canary",
          headers: { Region: "north" },
        },
      }),
  ],
  removal: [{ ...ada, name: "Ada Lovelace" }, () => db.webhook.delete({ where: { id: hook } })],
  event: [
    max,
    () =>
      db.$recordEvent({
        action: "Sent",
        module: "Payments",
        resourceType: "Überweisung",
        resourceId: "7",
      }),
  ],
} as const;

await addOrganization(organizationId);
for (const [index, [label, [actor, work]]] of Object.entries(steps).entries()) {
  await writeIn<PromiseLike<unknown>>(organizationId, work, {
    actor,
    at: new Date(Date.UTC(2026, 2, index + 1, 12)),
    request: { id: label, ip: { edit: "192.0.2.1", team: "2001:db8::1" }[label] },
  });
}

async function labels(query: string) {
  const { entries } = await list(query, organizationId);
  return entries
    .map(({ metadata }) => metadata.request_id ?? "organization")
    .reverse()
    .join(" ");
}

const ids: Record<string, string | undefined> = { europe, lena, team, bo };
const withIds = (query: string) => query.replace(/<(\w+)>/g, (_, name) => ids[name] ?? name);

async function expectSelection(query: string, expected: string) {
  expect(await labels(withIds(query))).toBe(expected);
  const { count } = await countEntries(readerOf(organizationId), parseList(withIds(query)));
  expect(count).toBe(expected.split(" ").filter(Boolean).length);
}

test("with no filter there is no hidden window of time", async () => {
  expect(await labels("")).toBe(["organization", ...Object.keys(steps)].join(" "));
});

describe("one filter", () => {
  test.each([
    ["resource_type=contact", "contact edit"],
    ["resource_type=CONTACT", "contact edit"],
    ["resource_type=cont", ""],
    ["resource_type=Überweisung", "event"],
    ["resource_id=<lena>", "contact edit"],
    ["resource_id=<bo>", "user member"],
    ["user_id=max", "edit approval webhook event"],
    ["email=ADA@acme.example", "workspace contact team user member removal"],
    ["action=created", "organization workspace contact team user webhook"],
    ["action=Updated", "edit"],
    ["action=deleted", "removal"],
    ["action=approved", "approval"],
    ["action=sent", "event"],
    ["event=contact.updated", "edit"],
    ["event=Team.*", "team member approval"],
    ["event=tea.*", ""],
    ["event=Überweisung.Sent", "event"],
    ["workspace_id=<europe>", "workspace contact edit"],
    ["module=settings", "organization workspace"],
    ["module=users.teams", "team member approval"],
    ["module=user", ""],
    ["module=Payments", "event"],
    ["field=notes", "contact edit"],
    ["field=note", ""],
    ["field=headers", "webhook removal"],
    ["field=headers.Region", "webhook removal"],
    ["request_id=team", "team"],
    ["ip=192.0.2.1", "edit"],
    ["ip=::ffff:192.0.2.1", "edit"],
    ["ip=2001:DB8:0:0:0:0:0:1", "team"],
    ["actor_type=api_key", "webhook"],
    ["actor_type=system", "organization"],
    ["from=2026-03-09", "removal event"],
    ["to=2026-03-01", "organization workspace"],
    ["from=2026-03-10T12:00:00Z", "event"],
    ["from=2026-03-10T12:00:00.001Z", ""],
    ["to=2026-03-01T13:00:00%2B01:00", "organization workspace"],
    ["to=2026-03-01T11:59:59.999Z", "organization"],
    ["from=1000-01-01&to=9999-12-31&action=deleted", "removal"],
  ])("%s selects [%s]", expectSelection);
});

describe("search", () => {
  test.each([
    ["q=billing", "organization team member approval"],
    ["q=éLODIE", "contact edit"],
    ["q=lovelace", "removal"],
    ["q=max@acme", "edit approval webhook event"],
    ["q=quarterly", "approval"],
    ["q=subscribed", "contact"],
    ["q=north", "webhook removal"],
    ["q=987654.25", "edit"],
    ["q=planck+billing", "approval"],
    ["q=canary", ""],
    ["q=old_value", ""],
    ["q=%25", "edit"],
    ["q=b%25g", ""],
    ["q=_", "organization contact edit user"],
    ["q=bill_ng", ""],
    ["q='", "contact edit"],
    ["q=%5C", "approval"],
    ["q=<img+src%3Dx", "webhook removal"],
    ["module=%25", ""],
    ["field=n_tes", ""],
    ["event=t_am.*", ""],
    ["resource_id='+or+''%3D'", ""],
  ])("%s selects [%s]", expectSelection);
});

describe("another API's spelling", () => {
  const spelled = (names: string[], value: string, expected: string) =>
    names.map((name) => [`${name}=${value}`, expected] as [string, string]);

  test.each([
    ...spelled(["entity_type", "entity"], "Contact", "contact edit"),
    ...spelled(["entity_id", "entityId"], "<bo>", "user member"),
    ...spelled(["actor_id", "userId"], "max", "edit approval webhook event"),
    ...spelled(["emailId"], "max@acme.example", "edit approval webhook event"),
    ...spelled(["locationId"], "<europe>", "workspace contact edit"),
    ...spelled(["keyword"], "quarterly", "approval"),
    ...spelled(["date_from", "start_date", "fromDate", "startTime"], "2026-03-10", "event"),
    ...spelled(
      ["date_to", "end_date", "toDate", "endTime"],
      "2026-03-01",
      "organization workspace",
    ),
    ["action=create", "organization workspace contact team user webhook"],
    ["action=UPDATE", "edit"],
    ["action=delete", "removal"],
    ["action=removed", "removal"],
  ])("%s selects [%s]", expectSelection);

  test("pageSize limits the page", async () => {
    expect(await labels("pageSize=2")).toBe("removal event");
  });
});

describe("a repeated filter means any of", () => {
  test.each([
    ["resource_type=user&resource_type=workspace", "workspace user"],
    ["resource_type=user&entity=workspace", "workspace user"],
    ["resource_id=<lena>&resource_id=<bo>", "contact edit user member"],
    ["user_id=max&user_id=nobody", "edit approval webhook event"],
    ["email=no@b.example&email=max@acme.example", "edit approval webhook event"],
    ["action=update&action=approved", "edit approval"],
    ["event=contact.*&event=team.created", "contact edit team"],
    ["workspace_id=none&workspace_id=<europe>", "workspace contact edit"],
    ["module=contacts&module=integrations", "contact edit webhook removal"],
    ["field=members&field=url", "member webhook removal"],
    ["request_id=edit&request_id=user", "edit user"],
    ["ip=192.0.2.1&ip=2001:db8::1", "edit team"],
    ["actor_type=system&actor_type=api_key", "organization webhook"],
    ["q=quarterly&q=lovelace", "approval removal"],
  ])("%s selects [%s]", expectSelection);
});

describe("different filters must all hold", () => {
  test.each([
    ["resource_type=contact&user_id=max", "edit"],
    ["resource_type=user&resource_id=<bo>", "user member"],
    ["resource_type=contact&resource_id=<bo>", ""],
    ["resource_id=<bo>&action=created", "user"],
    ["module=contacts&module=users&user_id=max", "edit approval"],
    ["action=created&from=2026-03-02&to=2026-03-04", "contact team"],
    ["q=billing&q=north&event=team.*&email=max@acme.example", "approval"],
  ])("%s selects [%s]", expectSelection);
});

describe("a row with malformed changes", () => {
  test.each(["null", "7", '"text"', "{}", "[null]", "[[1]]", '[{"field":5}]', '[{"field":"a"}]'])(
    "%s breaks neither the list nor a search",
    async (changes) => {
      await owner.query(
        `insert into trailbook_audit.entries (id, created_at, organization_id, module, resource_type,
           resource_id, resource_name, action, actor_type, database_role, changes)
         values (gen_random_uuid(), now(), $1, 'm', 'thing', '1', 'Imported', 'updated', 'system', 'x', $2)`,
        [changes, changes],
      );
      const { entries } = await list("q=imported", changes);
      expect(entries.map(({ summary }) => summary)).toEqual([
        expect.stringMatching(/thing Imported$/),
      ]);
      expect((await list("field=name", changes)).entries).toEqual([]);
    },
  );
});
