import { describe, expect, test } from "vitest";
import { withIntent } from "../../../packages/prisma/src/context";
import { recordEvents } from "../capture/events/record-events";
import { proveEntry } from "../integrity/prove-entry";
import { checkProof } from "../integrity/testing/outside-verifier";
import { createSealedTrail, daysAgo } from "../integrity/testing/sealed-trail";
import { erase } from "./erase";
import { liftHold, placeHold } from "./policy";

const { ownerDb, pool, vault, tamper, seal, newOrg } = await createSealedTrail();

const REQUEST = {
  ip: "203.0.113.77",
  userAgent: "Quokka/1.0",
  country: "NZ",
  region: "Otago",
  city: "Dunedin",
};
const USER_TRACES = /Wilhelmina|Quist|Stroud|wq-|203\.0\.113\.77|Quokka|"NZ"|Otago|Dunedin/i;
const CONTACT_TRACES = /Ezekiel|Thorne|zeke@|555 0199|allergic/i;

const event = (org, resourceType, resourceId, more, context) =>
  org.as(
    () => ownerDb.$recordEvent({ action: "noted", module: "m", resourceType, resourceId, ...more }),
    context,
  );

/** A user and a contact, each of whom shows in every way that a person can. */
async function story(at) {
  const org = await newOrg();
  const email = `wq-${org.id.slice(0, 8)}@example.com`;
  const change = (model, { id }, data, context) =>
    org.as(() => ownerDb[model].update({ where: { id }, data }), { at, ...context });

  await org.add("invite", { email, tokenHash: org.id, expiresAt: new Date() }, { at });
  const user = await org.add(
    "user",
    { name: "Wilhelmina Stroud", email, passwordHash: "x" },
    { at },
  );
  const asUser = { at, actor: { id: user.id, name: "Wilhelmina Quist", email }, request: REQUEST };
  await change("user", user, { name: "Wilhelmina Quist" }, asUser);
  const other = await org.add(
    "user",
    { name: "Otto Other", email: `otto-${org.id}@example.com`, passwordHash: "x" },
    { at },
  );
  await org.add(
    "team",
    { name: "Support", members: { create: [{ userId: user.id }, { userId: other.id }] } },
    { at },
  );
  await org.add("contact", { name: "Bystander", assigneeId: user.id }, asUser);
  const impersonator = { id: user.id, name: "Wilhelmina Quist" };
  await org.add(
    "team",
    { name: "Sales" },
    { at, actor: { id: other.id, name: other.name, impersonator }, request: REQUEST },
  );
  await event(
    org,
    "user",
    user.id,
    { action: "login_failed", resourceName: "Wilhelmina Quist" },
    { at, request: REQUEST },
  );
  await event(
    org,
    "audit_log",
    org.id,
    { details: { filter: new URLSearchParams({ email }).toString() } },
    { at },
  );
  await event(org, "order", "7", {}, { at, actor: { name: "W. Quist", email }, request: REQUEST });

  const contact = await org.add(
    "contact",
    { name: "Ezekiel Thorne", email: "zeke@example.org", notes: "allergic" },
    { at },
  );
  await change("contact", contact, { phone: "555 0199" });
  await org.as(
    () =>
      withIntent({ reason: "Asked for by Ezekiel Thorne and Wilhelmina Quist" }, () =>
        ownerDb.team.create({ data: { name: "VIP", organizationId: org.id } }),
      ),
    { at },
  );
  await org.as(() => ownerDb.contact.delete({ where: { id: contact.id } }), { at });
  await seal();
  return { org, asActor: { id: user.id }, asRecord: { type: "contact", id: contact.id } };
}

/** Every row of every table of the trail, and the entries as they are shown. */
async function everything(org) {
  const tables = await tamper(
    "select tablename from pg_tables where schemaname = 'trailbook_audit'",
  );
  const selects = tables.map(({ tablename }) => `select to_jsonb(t) as row from ${tablename} t`);
  // Without hashes, in which a short word can turn up by chance.
  return JSON.stringify([await tamper(selects.join(" union all ")), await org.entries()]).replace(
    /[\w+/]{22,}=/g,
    "",
  );
}

describe.each([
  ["an actor", "asActor", USER_TRACES, "Quist"],
  ["a record", "asRecord", CONTACT_TRACES, "Thorne"],
])("erasing %s", (_, who, traces, word) => {
  test("leaves no trace in any table, sentence or search", async () => {
    const { org, [who]: subject } = await story();
    expect(await everything(org)).toMatch(traces);
    expect(await org.entries(`q=${word}`)).not.toEqual([]);
    await org.erase(subject);
    await seal();
    expect(traces.exec(await everything(org))?.[0]).toBeUndefined();
    expect(await org.entries(`q=${word}`)).toEqual([]);
  });

  test("changes no leaf, so earlier checkpoints and proofs still verify", async () => {
    const { org, [who]: subject } = await story();
    const entries = await org.entries();
    const prove = () => Promise.all(entries.map((entry) => proveEntry(pool, entry)));
    const [proofs, { checkpoint }, key] = [await prove(), await org.log(), await org.key()];
    const { erased } = await org.erase(subject);
    expect(await prove()).toEqual(proofs);
    expect(JSON.stringify(proofs.map((proof) => checkProof(proof, key).entry))).not.toMatch(traces);
    await seal();
    expect(await org.verify((await vault.signer()).openCheckpoint(checkpoint))).toMatchObject({
      findings: { named: [] },
      erased,
    });
  });
});

test("an erasure drops the seed and the erased parts' salts, and keeps the others", async () => {
  const { org, asRecord } = await story();
  await org.erase(asRecord);
  const leaf = (await org.leaves()).find(({ entry }) => entry.resource_id === asRecord.id);
  expect([leaf.seed, Object.keys(leaf.salts), Object.keys(leaf.erased)]).toEqual([
    null,
    ["actor"],
    ["name", "values"],
  ]);
});

test("equal values have different commitments", async () => {
  const { org, asRecord } = await story();
  await org.erase(asRecord);
  const names = (await org.leaves()).flatMap(({ erased }) => erased?.name?.commitment ?? []);
  expect(new Set(names).size).toBe(3);
});

test("others in the same entries keep their names", async () => {
  const { org, asActor } = await story();
  await org.erase(asActor);
  const [{ changes }] = await org.entries("action=member_added");
  expect(changes[0].new_value).toEqual(["Otto Other", "[erased]"]);
  expect((await org.entries()).map(({ summary }) => summary)).toEqual(
    expect.arrayContaining([
      "[erased] created contact Bystander",
      "[erased], acting as Otto Other, created team Sales",
    ]),
  );
});

test("namesakes, similar addresses and other organizations are untouched", async () => {
  const [{ org, asActor, asRecord }, elsewhere] = [await story(), await newOrg()];
  const context = {
    actor: { id: "twin", name: "Wilhelmina Quist", email: "twin@example.com" },
    request: REQUEST,
  };
  await org.add("contact", { name: "Ezekiel Thorne", email: "mr.zeke@example.org" }, context);
  await elsewhere.add(
    "contact",
    { name: "Ezekiel Thorne", email: "zeke@example.org" },
    { actor: asActor },
  );
  await seal();
  const read = async () => [await org.entries("user_id=twin"), await elsewhere.entries()];
  const before = await read();
  await org.erase(asActor);
  await org.erase(asRecord);
  expect(await read()).toEqual(before);
});

test("erasing the actor 42 leaves the order 42 alone", async () => {
  const org = await newOrg();
  await event(org, "order", "42", { resourceName: "Blue chairs" });
  await event(org, "user", "42", { resourceName: "Bo" }, { actor: { id: "42", name: "Bo" } });
  await seal();
  await org.erase({ id: "42" });
  expect((await org.entries("action=noted")).map(({ summary }) => summary)).toEqual([
    "[erased] noted user [erased]",
    "Ada noted order Blue chairs",
  ]);
});

test("a dry run counts what the real one erases, and changes nothing", async () => {
  const { org, asRecord } = await story();
  const before = await everything(org);
  const planned = await org.erase(asRecord, true);
  expect(await everything(org)).toBe(before);
  expect([planned, await org.erase(asRecord)]).toEqual(
    Array(2).fill({ erased: 4, held: 0, altered: 0 }),
  );
});

test("an erasure is one entry, and a second finds nothing", async () => {
  const { org, asRecord } = await story();
  await org.erase(asRecord);
  await seal();
  expect((await org.erase(asRecord)).erased).toBe(0);
  expect(await org.entries("action=erased")).toMatchObject([
    {
      summary: "Ada erased one person's data from 4 entries",
      metadata: { details: { subject_id: asRecord.id } },
    },
  ]);
});

test("two erasures that share entries, and then a purge of them all, verify", async () => {
  const { org, asActor, asRecord } = await story(daysAgo(40));
  const other = (await org.entries("q=otto-"))[0].resource_id;
  for (const subject of [asActor, { id: other }, asRecord]) await org.erase(subject);
  expect(await org.findings()).toEqual([]);
  await org.keepFor(30);
  await org.cleanUp();
  await seal();
  expect(await org.entries("resource_type=contact")).toEqual([]);
  expect(await org.findings()).toEqual([]);
});

test.each([
  ["organization", "asRecord", CONTACT_TRACES],
  ["actor", "asActor", USER_TRACES],
  ["record", "asRecord", CONTACT_TRACES],
])(
  "a hold of the kind %s keeps entries from erasure until it is lifted",
  async (kind, who, traces) => {
    const { org, [who]: subject } = await story();
    const [name, subject_id] = [
      who === "asActor" ? "Wilhelmina Quist v. Us" : "Case 7",
      kind === "organization" ? null : subject.id,
    ];
    const id = await org.as(() => placeHold(pool, { name, reason: "A dispute", kind, subject_id }));
    const read = () =>
      org.entries(kind === "actor" ? `user_id=${subject.id}` : `resource_id=${subject.id}`);
    const before = await read();
    expect((await org.erase(subject)).held).toBeGreaterThan(0);
    expect(await read()).toEqual(before);
    await org.as(() => liftHold(pool, id, "Settled"));
    await seal();
    expect((await org.erase(subject)).held).toBe(0);
    expect(await everything(org)).not.toMatch(traces);
    expect(await org.findings()).toEqual([]);
  },
);

test("an entry that is lent the person's id does not lose its own actor", async () => {
  const org = await newOrg(1, { actor: { id: "mallory", name: "Mallory" } });
  await seal();
  await tamper("update entries set user_id = 'leaver' where user_id = 'mallory'");
  expect(await org.erase({ id: "leaver" })).toEqual({ erased: 0, held: 0, altered: 1 });
  expect((await org.entries())[0].user_name).toBe("Mallory");
});

test("the application's role cannot erase", async () => {
  const org = await newOrg();
  await expect(
    org.as(() => erase(pool, vault, { subject: { id: "a" }, dryRun: false })),
  ).rejects.toThrow(/permission denied/);
});

test.each([
  ["email_verified_at", "2026-03-01"],
  ["email_template_id", "0193a5c2-7b1e-7c3d-9f20-5a6b7c8d9e0f"],
  ["phone_country_code", "+351"],
])("a shared %s does not cost another record its values", async (field, new_value) => {
  const org = await newOrg();
  const events = ["leaver", "stayer"].map((resource_id) => ({
    action: "updated",
    resource_type: "customer",
    resource_id,
    changes: [{ field, new_value }],
  }));
  await org.as(() => recordEvents(pool, JSON.stringify({ events })));
  await seal();
  await org.erase({ type: "customer", id: "leaver" });
  expect((await org.entries("resource_id=leaver"))[0].changes).not.toMatchObject([{ new_value }]);
  expect((await org.entries("resource_id=stayer"))[0].changes).toMatchObject([{ new_value }]);
});
