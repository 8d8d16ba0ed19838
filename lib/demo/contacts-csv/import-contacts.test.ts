import { randomUUID } from "node:crypto";
import { beforeEach, expect, onTestFinished, test } from "vitest";
import { actAs } from "../../access/viewer";
import { db } from "../../db/runtime";
import { createTestDatabase } from "../../db/testing/test-database";
import { exportContacts } from "./export-contacts";
import { importContacts } from "./import-contacts";
import { previewImport } from "./preview-import";

const { owner, ownerDb } = await createTestDatabase();
let viewer, organizationId;

async function enterNewOrganization() {
  organizationId = randomUUID();
  const actor = { type: "system", name: "Importer", organizationId };
  viewer = { actor, request: {}, permissions: new Set(["contacts:read"]) };
  await actAs(viewer, () =>
    ownerDb.organization.create({ data: { id: organizationId, name: organizationId } }),
  );
}
beforeEach(enterNewOrganization);

const add = (data, model = "contact") =>
  actAs(viewer, () => db[model].create({ data: { ...data, organizationId } }));
const stored = () => actAs(viewer, () => db.contact.findMany({ orderBy: { name: "asc" } }));
const preview = (csv) => actAs(viewer, () => previewImport(viewer, Buffer.from(csv)));
const exported = async () => new Response(await actAs(viewer, () => exportContacts(viewer))).text();

function run(csv, fingerprint?) {
  viewer = { ...viewer, request: { id: randomUUID() } };
  const upload = { bytes: Buffer.from(csv), fileName: "people.csv", fingerprint };
  return actAs(viewer, () => importContacts(viewer, upload));
}

async function entriesOfLastRun() {
  const { rows } = await owner.query(
    "select resource_type || '.' || action as event from trailbook_audit.entries where request_id = $1 order by created_at, id",
    [viewer.request.id],
  );
  return rows.map(({ event }) => event);
}

test("an import records each changed contact and then itself, under one request", async () => {
  await add({ name: "Al", email: "al@example.com" });
  await add({ name: "Bo", email: "bo@example.com" });
  const result = await run("name,email\nAl,AL@example.com\nBob,bo@example.com\nCy,");
  expect(result).toMatchObject({ created: 1, changed: 1, unchanged: 1 });
  expect(await entriesOfLastRun()).toEqual([
    "contact.created",
    "contact.updated",
    "contact_import.imported",
  ]);
});

test("cells are read as people write them", async () => {
  const team = await add({ name: "Sales" }, "team");
  await run(
    "name;status;tags;team;lifetime value;subscribed;phone\nAl;Customer;a, b;sales;1.250,50;FALSE;'+44 20",
  );
  const [contact] = await stored();
  expect(contact).toMatchObject({
    status: "customer",
    tags: ["a", "b"],
    teamId: team.id,
    subscribed: false,
    phone: "+44 20",
  });
  expect(String(contact.lifetimeValue)).toBe("1250.5");
});

test("an empty cell clears a value, but not a status, and an absent column keeps it", async () => {
  const { id } = await add({ name: "Al", company: "Acme", notes: "Keep", status: "customer" });
  await run(`id,company,status\n${id},,`);
  expect(await stored()).toMatchObject([{ company: null, notes: "Keep", status: "customer" }]);
});

test("an id is matched before an email", async () => {
  const { id } = await add({ name: "Al" });
  await add({ name: "Bo", email: "bo@example.com" });
  await run(`id,email,company\n${id},bo@example.com,Acme`);
  expect((await stored()).map(({ company }) => company)).toEqual(["Acme", null]);
});

test("another organization's contact is matched by neither id nor email", async () => {
  const { id } = await add({ name: "Al", email: "al@example.com" });
  await enterNewOrganization();
  expect(await preview(`id,name,email\n${id},Al,al@example.com`)).toMatchObject({
    counts: { created: 1, changed: 0, unchanged: 0 },
    notices: [expect.stringContaining("1 row has an id that no contact here has")],
  });
});

test.each([
  ["name,email\nAl,nope", 2, /address such as/],
  ["email\nnew@example.com", 2, /Name is required/],
  ["name,subscribed\nAl,maybe", 2, /yes or no/],
  ["name,team\nAl,Nobody", 2, /No team has this name/],
  ["name,phone\nAl,4.42079E+11", 2, /rounded/],
  ["name;lifetime_value\nAl;1,250", 2, /1250 or 1.25/],
  ["name,company\nAl,Acme, Inc", 2, /3 cells and the header has 2/],
  ["name,company\nAl,Acme\nTotal: 1", 3, /one cell/],
  ["name,lifetime_value\nAl,5\nTotal,5", 3, /row of totals/],
  ["name,email\nAl,a@example.com\nBo,A@example.com", 3, /Row 2 is about the same/],
  ["name,email\nAl,twin@example.com", 2, /2 contacts have this email/],
])("%j has a problem in row %i", async (csv, row, cause) => {
  for (const name of ["One", "Two"]) await add({ name, email: "twin@example.com" });
  expect((await preview(csv)).problems).toMatchObject([
    { row, cause: expect.stringMatching(cause) },
  ]);
});

test("a deleted contact cannot be changed", async () => {
  const { id } = await add({ name: "Al", deletedAt: new Date() });
  await expect(run(`id,name\n${id},Bo`)).rejects.toThrow("Row 2, Id: This contact is deleted");
});

test("a failure in a later chunk undoes the earlier ones", async () => {
  await owner.query("alter table trailbook.contacts add constraint no_last check (name <> 'Last')");
  onTestFinished(() => owner.query("alter table trailbook.contacts drop constraint no_last"));
  await expect(run(`name\n${"Al\n".repeat(1000)}Last`)).rejects.toThrow("no_last");
  expect([await stored(), await entriesOfLastRun()]).toEqual([[], []]);
});

test("an import is refused when it would no longer do what was previewed", async () => {
  const csv = "name,email\nAl,al@example.com";
  const { fingerprint } = await preview(csv);
  await add({ name: "Alan", email: "al@example.com" });
  await expect(run(csv, fingerprint)).rejects.toThrow("changed since the preview");
});

test("an import is refused while another runs", async () => {
  const other = await owner.connect();
  onTestFinished(() => other.release(true));
  await other.query("select pg_advisory_lock(hashtext('contact_import'), hashtext($1))", [
    organizationId,
  ]);
  await expect(run("name\nAl")).rejects.toThrow("Another import is running");
});

test("a preview hides stored values from someone who may not read contacts", async () => {
  await add({ name: "Hidden", email: "al@example.com", company: "Hidden" });
  const csv = "email,company\nal@example.com,Acme";
  expect(JSON.stringify(await preview(csv))).toContain("Hidden");
  viewer.permissions.clear();
  expect(JSON.stringify(await preview(csv))).not.toContain("Hidden");
});

test("an export neutralises formulas and leaves out deleted contacts", async () => {
  const { id } = await add({ name: "=1+1" });
  await add({ name: "Gone", deletedAt: new Date() });
  expect((await exported()).split("\r\n").slice(1)).toEqual([`${id},'=1+1,,,,lead,,,,,yes,`, ""]);
});

test("an export imports back with no change, however odd its values", async () => {
  const { id: workspaceId } = await add({ name: "@Home" }, "workspace");
  await add({ name: "=1+1", phone: "+44 20", lifetimeValue: "-1.250", workspaceId });
  await add({
    name: "'=quoted",
    email: "Not An Email",
    tags: ["a,b", " c"],
    lifetimeValue: "1.234",
  });
  await add({ name: ' Zoe\u0308 "Z" ', company: "", notes: "\t-one\r\ntwo; three\n" });
  for (const name of ["One", "Two"]) await add({ name, email: "twin@example.com" });
  expect(await run(await exported())).toMatchObject({ created: 0, changed: 0, unchanged: 5 });
  expect(await entriesOfLastRun()).toEqual(["contact_import.imported"]);
});

test("several chunks of contacts are created, exported and changed", async () => {
  const rows = Array.from({ length: 2100 }, (_, index) => `Person ${index},Old`);
  await run(`name,company\n${rows.join("\n")}`);
  await run((await exported()).replaceAll(",Old,", ",New,"));
  expect((await stored()).map(({ company }) => company)).toEqual(Array(2100).fill("New"));
  expect(await entriesOfLastRun()).toHaveLength(2101);
});
