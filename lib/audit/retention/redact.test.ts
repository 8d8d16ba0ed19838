import { randomUUID } from "node:crypto";
import { describe, expect, test } from "vitest";
import { detachTable } from "../capture/attach-table";
import { verifyBundle } from "../integrity/bundle";
import { findParts } from "../integrity/erasable";
import { commit, saltOf } from "../integrity/leaf";
import { proveEntry } from "../integrity/prove-entry";
import { parseVerifierKey } from "../integrity/signed-note";
import { checkBundle, checkProof, checkReceipt } from "../integrity/testing/outside-verifier";
import { updateIndex } from "../read/search-index/indexer";
import { storedTerms } from "../read/search-index/testing/term-rows";
import { findColumn } from "./find-column";
import { liftHold, placeHold } from "./policy";
import { createRedactableTrail } from "./testing/doors";

const { owner, pool, vault, seal, newOrg, asOwner, redactIn, doors } =
  await createRedactableTrail();

const NOTHING = { erased: 0, held: 0, altered: 0, unsealed: 0, withIds: 0 };

describe("redacting a column", () => {
  test("removes its values, keeps the others, and leaves a receipt", async () => {
    const { org, table, redact, trail, values, entries } = await doors();
    expect(await redact("combo")).toEqual({ ...NOTHING, erased: 2 });
    expect(await trail()).not.toContain("canary");
    expect(await values("place")).toEqual(["Cellar", "Vault", "Safe"]);
    expect((await entries())[1].changes).toEqual([
      { field: "place", op: "update", old_value: "Cellar", new_value: "Vault" },
      {
        field: "combo",
        op: "update",
        old_value: "[erased]",
        new_value: "[erased]",
        omitted: "erased",
      },
    ]);
    expect((await org.entries())[0].summary).toBe(
      `Ada erased the earlier values of combo in ${table} from 2 entries`,
    );
    expect(await redact("combo")).toEqual(NOTHING);
  });

  test("changes nothing in a dry run", async () => {
    const { redact, trail } = await doors();
    const before = await trail();
    expect(await redact("combo", true)).toEqual({ ...NOTHING, erased: 2 });
    expect(await trail()).toBe(before);
  });

  test("keeps checkpoints, proofs and bundles valid, also to an outside verifier", async () => {
    const { org, redact, entries } = await doors();
    const [key, [entry], oldBundle] = [await org.key(), await entries(), await org.bundle()];
    const checkpoint = (await vault.signer()).openCheckpoint((await org.log()).checkpoint);
    const leaf = checkProof(await proveEntry(pool, entry), key);
    await redact("combo");

    expect(await org.findings(checkpoint)).toEqual([]);
    expect(checkProof(await proveEntry(pool, entry), key)).toEqual(leaf);
    const bundle = await org.bundle();
    expect(checkBundle(bundle, key)).toBe(checkBundle(oldBundle, key) + 1);
    expect((await verifyBundle(bundle.split("\n"), parseVerifierKey(key))).findings.named).toEqual(
      [],
    );
    expect(bundle).toContain('"remaining":["Cellar","Vault","[erased]","[erased]"]');
    expect(bundle).not.toContain("canary");

    const leaves = await org.leaves();
    const touched = leaves
      .filter(({ erased }) => erased)
      .map(({ index, hash, erased }) => [
        index,
        hash.toString("base64"),
        `values ${erased.values.kept}`,
      ]);
    checkReceipt(leaves.at(-1).entry, touched, key);
  });

  test("leaves no salt with which to test a guess", async () => {
    const { org, redact } = await doors();
    const before = (await org.leaves())[1];
    await redact("combo");
    const after = (await org.leaves())[1];
    const guess = findParts(before.entry).parts.get("values");
    expect(commit(saltOf(before, "values"), guess)).toBe(after.erased.values.commitment);
    expect(commit(saltOf(after, "values"), guess)).not.toBe(after.erased.values.commitment);
  });

  test("takes its values out of the search index", async () => {
    const { org, redact } = await doors();
    const index = () => updateIndex(owner, { fullSize: 40, smallSize: 2, waitMs: 0, settleMs: 0 });
    const terms = () => storedTerms(owner, org.id);
    await index();
    expect(await terms()).toContain("canary");
    await redact("combo");
    expect(await terms()).not.toContain("canary");
    await index();
    expect(await terms()).toContain("cellar");
  });

  test("can be followed by another redaction and by an erasure", async () => {
    const { org, type, redact, trail } = await doors();
    await redact("combo");
    expect(await redact("place")).toEqual({ ...NOTHING, erased: 3 });
    expect(await org.findings()).toEqual([]);
    expect((await org.erase({ type, id: "1" })).altered).toBe(0);
    await seal();
    expect(await org.findings()).toEqual([]);
    expect(checkBundle(await org.bundle(), await org.key())).toBe(7);
    expect(await trail()).not.toMatch(/canary|Cellar/);
  });

  test("works through more entries than one batch, and only in the actor's organization", async () => {
    const { org, table, sql, redact, trail } = await doors();
    const other = await newOrg();
    await sql("insert into DOORS select n, ORG, 'Shed', 'canary' from generate_series(2, 1101) n");
    await sql(`insert into DOORS values (-1, '${other.id}', 'Gate', 'canary')`);
    await seal();
    expect((await redact("combo")).erased).toBe(1102);
    expect(await trail()).not.toContain("canary");
    expect(await org.findings()).toEqual([]);
    expect((await redactIn(other, table, "combo")).erased).toBe(1);
  });

  test("removes it as the record's name, even where it never changed", async () => {
    const { org, sql, attach, redact, trail, entries } = await doors({ name: "combo" });
    await sql("update DOORS set place = 'Loft' where id = 0");
    await sql("update DOORS set id = 2 where id = 0");
    await attach({ name: "place", secret: ["combo"] });
    await sql("update DOORS set place = 'Bunker' where id = 1");
    await seal();
    await redact("combo");
    expect(await trail()).not.toContain("canary");
    expect((await entries()).at(-1).resource_name).toBe("Bunker");
    expect(await org.findings()).toEqual([]);
  });

  test("removes it where other entries call the record by it", async () => {
    const org = await newOrg();
    const user = (name) =>
      org.add("user", { name, email: `${randomUUID()}@example.com`, passwordHash: "x" });
    const { id } = await user("canary");
    await org.add("team", { name: "Support", members: { create: [{ userId: id }] } });
    await org.add("contact", { name: "Bystander", assigneeId: id });
    await seal();
    expect(
      (await org.entries()).filter((entry) => JSON.stringify(entry).includes("canary")).length,
    ).toBeGreaterThan(2);
    await redactIn(org, "user", "name");
    const trail = JSON.stringify(await org.entries());
    expect(trail).not.toContain("canary");
    expect(trail).toMatch(/Bystander.*Support/);
    expect(await org.findings()).toEqual([]);
    expect((await redactIn(org, "contact", "assignee_id")).withIds).toBe(1);
  });

  test("removes a JSON path, and any value that holds it whole", async () => {
    const { sql, redact, trail, values } = await doors();
    const set = (doc) => sql(`update DOORS set doc = '${JSON.stringify(doc)}' where id = 1`);
    await set({ lock: { word: "robin 1" }, colour: "red" });
    await set({ lock: { word: { a: "robin 2" }, words: 2 }, colour: "blue" });
    await set({ lock: [{ word: "robin 3" }], colour: "green" });
    await seal();
    expect((await redact("doc.lock.word")).erased).toBe(3);
    expect(await trail()).not.toContain("robin");
    expect([await values("doc.colour"), await values("doc.lock.words")]).toEqual([
      ["blue", "green"],
      [2],
    ]);
    await redact("doc");
    expect(await values("doc.colour")).toEqual(["[erased]", "[erased]"]);
  });

  test("follows renames, and spares another column that took the old name", async () => {
    const { sql, mend, redact, trail, values } = await doors();
    await mend();
    await sql("alter table DOORS rename combo to digits");
    await mend();
    await expect(redact("combo")).rejects.toThrow("combo was renamed to digits");
    await sql("alter table DOORS add combo text");
    await mend();
    await sql("update DOORS set digits = 'canary 3', combo = 'Meal deal' where id = 1");
    await seal();
    expect((await redact("combo", true)).erased).toBe(1);
    expect((await redact("digits")).erased).toBe(3);
    expect(await trail()).not.toContain("canary");
    expect((await values("combo")).at(-1)).toBe("Meal deal");
  });

  test("believes no rename that the application reports", async () => {
    const { org, table, redact, values } = await doors();
    const details = { renamed: [{ from: "place", to: "combo" }], to: "2999-01-01T00:00:00Z" };
    const event = { module: "security.trail", resource_type: "table", action: "schema_changed" };
    await pool.query("select trailbook_audit.record_event($1)", [
      { ...event, organization_id: org.id, resource_id: table, details },
    ]);
    await redact("combo");
    expect(await values("place")).toEqual(["Cellar", "Vault", "Safe"]);
  });

  test.each([
    ["the column is dropped", ({ sql, mend }) => sql("alter table DOORS drop combo").then(mend)],
    ["the table is detached", ({ table }) => asOwner((client) => detachTable(client, table))],
    ["the table is dropped", ({ sql, mend }) => sql("drop table DOORS").then(mend)],
  ])("works after %s", async (_, change) => {
    const scene = await doors();
    await change(scene);
    expect((await scene.redact("combo")).erased).toBe(2);
  });

  test("leaves and counts held and unsealed entries", async () => {
    const { org, sql, redact } = await doors();
    const hold = await org.as(() =>
      placeHold(pool, { name: "Case", reason: "Court", kind: "record", subject_id: "1" }),
    );
    await sql("update DOORS set combo = 'canary 4' where id = 0");
    expect(await redact("combo")).toEqual({ ...NOTHING, held: 2, unsealed: 1 });
    await org.as(() => liftHold(pool, hold, "Settled"));
    expect(await redact("combo")).toEqual({ ...NOTHING, erased: 3 });
  });
});

describe("finding the column", () => {
  const find = (table, field) => asOwner((client) => findColumn(client, table, field));

  test("tells whether its new values are still recorded", async () => {
    const { table, attach } = await doors();
    await attach({ secret: ["combo"], keep: ["doc.token"] });
    const fields = ["combo", "COMBO", "doc.password", "place", "doc.word", "doc.token"];
    const found = await Promise.all(fields.map((field) => find(table, field)));
    expect(found.map(({ isRecorded }) => isRecorded)).toEqual([
      false,
      false,
      false,
      true,
      true,
      true,
    ]);
  });

  test("refuses an unknown table, and a key", async () => {
    const { table } = await doors();
    await expect(find("public.nothing", "combo")).rejects.toThrow("has never been audited");
    await expect(find(table, "id")).rejects.toThrow("cannot be removed");
  });
});
