import { expect, test } from "vitest";
import { createForeignDatabase } from "../../capture/testing/foreign-database";
import { planTables } from "../plan-tables";
import { readCatalog } from "../read-catalog";
import { completeConfig } from "./complete-config";
import { findReferences } from "./references";
import { guessTenant } from "./tenant-paths";

const { owner } = await createForeignDatabase();

/** The guesses for these tables, where `id` is an integer key. */
async function guess(tables) {
  await owner.query("begin");
  try {
    for (const [name, columns] of Object.entries(tables))
      await owner.query(`create table ${name} (${columns.replace(/^id\b/, "id int primary key")})`);
    const catalog = await readCatalog(owner);
    const tenant = guessTenant(catalog, (name) => findReferences(catalog, name));
    const { config } = completeConfig({ tenant, tables: {} }, catalog);
    planTables({ config, catalog }, { operatorOrganization: "operator", keySalt: "salt" });
    return config;
  } finally {
    await owner.query("rollback");
  }
}

const BASE = {
  companies: "id",
  users: "id, email text, company_id int not null references companies",
  projects: "id, company_id int not null references companies",
};

test.each([
  [
    "a required way beats an optional one",
    "company_id int references companies, project_id int not null references projects",
    "project_id",
  ],
  [
    "a short way beats a long one",
    "project_id int not null references projects, company_id int not null references companies",
    "company_id",
  ],
  [
    "an optional way beats the author",
    "author_id int not null references users, project_id int references projects",
    "project_id",
  ],
  ["the author is the last resort", "created_by int not null references users", "created_by"],
  [
    "the user beats the author",
    "created_by int not null references users, user_id int not null references users",
    "user_id",
  ],
  [
    "the plain name beats another of its kind",
    "supplier_id int not null references companies, company_id int not null references companies",
    "company_id",
  ],
  ["a column that names the tenant needs no foreign key", "company_id int", "company_id"],
  ["a preference is no way", "default_company_id int references companies", undefined],
  ["another system's id is no way", "project_id int", undefined],
])("%s", async (_, columns, tenant) => {
  expect((await guess({ ...BASE, things: `id, ${columns}` })).tables.things.tenant).toEqual(tenant);
});

test("a row that several may point at, or a person, belongs to none of them", async () => {
  const { tables } = await guess({
    plans: "id",
    users: "id, email text",
    companies: "id, plan_id int references plans, owner_id int unique references users",
    projects: "id, company_id int not null references companies",
  });
  expect([tables.plans.tenant, tables.users.tenant]).toEqual([undefined, undefined]);
});

test("with no foreign keys at all, names stand in", async () => {
  const config = await guess({
    team: "team_id uuid primary key",
    site: "site_id uuid primary key, team_id uuid",
    report: "report_id uuid primary key, site_id uuid not null",
    oddity: "id, site_id int",
  });
  expect(config).toMatchObject({
    tenant: "team",
    tables: {
      site: { tenant: "team_id" },
      report: { tenant: "site_id", parents: { site_id: "site" } },
    },
  });
  expect(config.tables.oddity.tenant).toBeUndefined();
});

test("keys that include the tenant give references and lists", async () => {
  const scoped = "org_id int not null references orgs, id int, name text, primary key (org_id, id)";
  const { tables } = await guess({
    orgs: "id",
    posts: scoped,
    tags: scoped,
    post_tags: `org_id int references orgs, post_id int, tag_id int, primary key (org_id, post_id, tag_id),
      foreign key (org_id, post_id) references posts, foreign key (org_id, tag_id) references tags`,
  });
  expect(tables.post_tags).toMatchObject({
    tenant: "org_id",
    list: "tags",
    owner: ["post_id", "posts"],
    item: ["tag_id", "tags"],
  });
});

test.each([
  [
    "the organization above its teams",
    {
      orgs: "id",
      teams: "id, org_id int not null references orgs",
      docs: "id, team_id int references teams",
    },
    "orgs",
  ],
  [
    "none for a sign-in library's accounts",
    {
      users: "id",
      accounts: "id, user_id int references users",
      posts: "id, user_id int references users",
    },
    null,
  ],
])("the proposed tenant is %s", async (_, tables, tenant) => {
  expect((await guess(tables)).tenant).toBe(tenant);
});

test.each([
  ["sessions", "id, expires_at date", true],
  ["sessions", "id, title text, room text", false],
  ["jobs", "id, payload json", true],
  ["jobs", "id, title text, salary int", false],
  ["events", "id, referrer text", true],
  ["events", "id, name text, starts_at date", false],
  ["work_logs", "id, hours int", false],
  ["_prisma_migrations", "id", true],
  ["keyless", "note text", true],
])("%s (%s) is left out: %s", async (name, columns, isLeftOut) => {
  expect("unaudited" in (await guess({ [name]: columns })).tables[name]).toBe(isLeftOut);
});

test("a secret key gives way to another index, and stays secret where it is referred to", async () => {
  const { tables } = await guess({
    invites: "token text primary key, number int not null unique",
    uses: "id, invite text references invites",
    api_keys: "id, key text",
  });
  expect(tables).toMatchObject({
    invites: { key: ["number"] },
    uses: { secret: ["invite"] },
    api_keys: { secret: ["key"] },
  });
});

test("file contents are bulky, also as text", async () => {
  const { tables } = await guess({
    uploads: "id, data text, thumbnail bytea, preview_base64 text, caption text",
  });
  expect(tables.uploads.bulky).toEqual(["data", "thumbnail", "preview_base64"]);
});
