// A small application under trailbook.json, with the server connected to it as its restricted role.

import { tmpdir } from "node:os";
import { afterAll } from "vitest";
import { applyConfig } from "../../audit/capture/apply-config";
import { createForeignDatabase } from "../../audit/capture/testing/foreign-database";
import { createPool } from "../../db/connect";
import { openRuntime } from "../../db/runtime";
import { TEST_SECRET } from "../../db/testing/test-database";
import { addOperator } from "./operator";

export const SCHEMA = `
  create type mood as enum ('calm', 'urgent');
  create table "Company" (id text primary key, name text);
  create table "Board" (id int primary key, "companyId" text not null references "Company", name text);
  create table "Label" (id int primary key, "companyId" text not null references "Company", name text);
  create table "Card" (
    id int generated always as identity primary key, "boardId" int not null references "Board" on delete cascade,
    title text not null, slug text unique, mood mood, moods mood[], tags text[], due timestamp(3), views bigint, price numeric(30, 10),
    data jsonb, password text, body text, cover bytea, "labelId" int references "Label" on delete set null,
    loud text generated always as (upper(title)) stored, "deletedAt" timestamp(3), "updatedAt" timestamp(3) not null
  );
  create table "_CardToLabel" ("A" int references "Card" on delete cascade, "B" int references "Label" on delete cascade, primary key ("A", "B"));
  create table "Setting" ("companyId" text references "Company", area text, name text, content text, primary key ("companyId", area, name));
  create table "Hook" (id int primary key, "companyId" text references "Company", secret text not null);
  create table "Ticket" (token text primary key, "companyId" text references "Company", note text);
  create table "Job" (id int primary key);
  insert into "Company" values ('north', 'North'), ('south', 'South');
  insert into "Board" values (1, 'north', 'Plans'), (2, 'south', 'Theirs');
  insert into "Label" values (1, 'north', 'red'), (2, 'north', 'green'), (3, 'north', 'blue')`;

const ofCompany = { tenant: "companyId", references: { companyId: "Company" }, undo: true };

export const CONFIG = {
  tenant: "Company",
  timestampsAreUtc: true,
  tables: {
    Company: { name: "name" },
    Board: { ...ofCompany, name: "name" },
    Label: { ...ofCompany, name: "name" },
    Card: {
      tenant: "boardId",
      name: "title",
      parents: { boardId: "Board" },
      references: { labelId: "Label" },
      softDelete: "deletedAt",
      ignored: ["updatedAt"],
      bulky: ["cover"],
      undo: true,
    },
    _CardToLabel: { list: "labels", owner: ["A", "Card"], item: ["B", "Label"] },
    Setting: ofCompany,
    Hook: { ...ofCompany, secret: ["secret"] },
    Ticket: { ...ofCompany, secret: ["token"] },
    Job: { unaudited: "A queue" },
  },
};

/** Call it at the top level. */
export async function createBoardApplication() {
  const database = await createForeignDatabase();
  const close = openRuntime({ url: database.appUrl, secret: TEST_SECRET, vaultFolder: tmpdir() });
  const ownerPool = createPool(database.ownerUrl);
  afterAll(() => Promise.all([close(), ownerPool.end()]));
  const people = await addOperator(ownerPool, "Olga");
  await database.owner.query(SCHEMA);
  await applyConfig(database.owner, { config: CONFIG });
  async function followMigration(sql) {
    await database.owner.query(sql);
    await database.mend();
    await applyConfig(database.owner);
  }
  return { ...database, ...people, followMigration };
}
