import { describe, expect, it, onTestFinished } from "vitest";
import { findExcessRights, grantTrailAccess } from "./grants";
import { createSampleDatabase } from "./testing/sample-database";

const { db, app, appRole, owner, newOrganization } = await createSampleDatabase();

const REWRITES = [
  "update trailbook_audit.entries set user_name = 'Bob'",
  "delete from trailbook_audit.entries",
  "truncate trailbook_audit.entries",
];

describe("the application's role", () => {
  it("can read entries", async () => {
    const org = newOrganization();
    await org.act(() => db.person.create({ data: org.row("a") }));
    const { rows } = await app.query(
      "select * from trailbook_audit.entries where organization_id = $1",
      [org.id],
    );
    expect(rows).toMatchObject([{ resource_id: "a" }]);
  });

  it.each([
    ...REWRITES,
    "insert into trailbook_audit.entries select * from trailbook_audit.entries",
    "insert into trailbook_audit.pending_links (policy, context, links) values ('{}', '{}', '[]')",
    "delete from trailbook_audit.pending_links",
    "delete from trailbook_audit.audited_tables",
    "alter table sample.people disable trigger trailbook_insert",
    "alter table trailbook_audit.entries disable trigger trailbook_append_only",
    "drop trigger trailbook_insert on sample.people",
    "drop function trailbook_audit.record_rows cascade",
    "select trailbook_capture.insert_1(null::sample.people)",
    "insert into trailbook_audit.pending_moves (place, table_name, old_row) values ('', '', '{}')",
    "create table trailbook_audit.own (id text)",
    "set session_replication_role = replica",
    "select trailbook_audit.append_link_entry(null, 'acme')",
  ])("cannot %s", async (sql) => {
    await expect(app.query(sql)).rejects.toThrow(/permission denied|must be owner/);
  });

  it.each(["trailbook_capture.trigger_1", "trailbook_audit.record_pending"])(
    "cannot hang %s on a table of its own",
    async (name) => {
      const attach = app.query(
        `create temporary table own (id text);
         create trigger own after insert on own execute function ${name}()`,
      );
      await expect(attach).rejects.toThrow("permission denied");
    },
  );

  it("cannot pass an event off as a captured change", async () => {
    const org = newOrganization();
    const claims = {
      operation: "delete",
      changes: [{ field: "name" }],
      parents: [],
      database_role: "owner",
    };
    const event = { action: "deleted", module: "m", resource_type: "person", resource_id: "a" };
    await app.query(
      `select trailbook_audit.set_context('${JSON.stringify({ ...claims, actor_type: "user", organization_id: org.id })}');
       select trailbook_audit.record_event('${JSON.stringify({ ...claims, ...event })}')`,
    );
    expect(await org.entries()).toMatchObject([
      { operation: null, changes: [], parents: null, database_role: appRole },
    ]);
  });
});

it.each(REWRITES)("stops even the owner at %s", async (sql) => {
  await expect(owner.query(sql)).rejects.toThrow(/append-only/);
});

it("pins the search path of every function that runs with the owner's rights", async () => {
  const { rows } = await owner.query(
    `select distinct 'search_path=pg_catalog, pg_temp' = any(proconfig) as pinned
     from pg_proc where pronamespace::regnamespace::text like 'trailbook%' and prosecdef`,
  );
  expect(rows).toEqual([{ pinned: true }]);
});

describe("findExcessRights", () => {
  it.each(
    [
      [
        `grant delete on trailbook_audit.entries to ${appRole}`,
        /has DELETE on trailbook_audit.entries/,
      ],
      [
        "grant insert on trailbook_audit.entries to public",
        /has INSERT on trailbook_audit.entries/,
      ],
      [
        `grant insert (id) on trailbook_audit.entries to ${appRole}`,
        /has INSERT on trailbook_audit.entries/,
      ],
      [
        "grant execute on function trailbook_audit.record_pending to public",
        /can attach .*record_pending/,
      ],
    ].map(([grant, finding]) => [grant.replace(appRole, "the role"), grant, finding]),
  )("reports %s until grantTrailAccess takes it back", async (_, grant, finding) => {
    await owner.query(grant);
    const findings = await findExcessRights(owner, appRole);
    await grantTrailAccess(owner, appRole);
    expect(findings).toEqual([expect.stringMatching(finding)]);
    expect(await findExcessRights(owner, appRole)).toEqual([]);
  });

  it("reports a role that owns an audited table", async () => {
    await owner.query(`alter table sample.comments owner to ${appRole}`);
    onTestFinished(() => owner.query("alter table sample.comments owner to current_user"));
    expect(await findExcessRights(owner, appRole)).toEqual([
      expect.stringMatching(/owns sample.comments/),
    ]);
  });

  it("reports a role that may replace the triggers of an audited table", async () => {
    await owner.query(`grant trigger on sample.people to ${appRole}`);
    onTestFinished(() => owner.query(`revoke trigger on sample.people from ${appRole}`));
    expect(await findExcessRights(owner, appRole)).toEqual([
      expect.stringMatching(/triggers of sample.people/),
    ]);
  });
});
