import { describe, expect, test } from "vitest";
import { verifyBundle } from "../integrity/bundle";
import { findParts } from "../integrity/erasable";
import { commit, saltOf } from "../integrity/leaf";
import { parseVerifierKey } from "../integrity/signed-note";
import { createRedactableTrail } from "./testing/doors";

const { tamper, seal, doors } = await createRedactableTrail();

describe("the values that a redaction leaves", () => {
  const edit = (leaf) =>
    tamper(
      "update entries set changes = replace(changes::text, 'Cellar', 'Garden')::jsonb where id = $1",
      [leaf.entryId],
    );

  /** Edits a value, and makes the leaf's commitment to what was kept fit the edit. */
  async function editAndCommit(org) {
    await edit((await org.leaves())[1]);
    const leaf = (await org.leaves())[1];
    const kept = commit(saltOf(leaf, "values"), findParts(leaf.entry).parts.get("values"));
    await tamper("update leaves set erased = $2 where entry_id = $1", [
      leaf.entryId,
      { values: { ...leaf.erased.values, kept } },
    ]);
  }

  test.each([
    ["an edit", async (org) => edit((await org.leaves())[1]), "was changed or moved"],
    ["an edit with a new commitment", editAndCommit, "no signed receipt accounts for that"],
  ])("show %s, which no later receipt covers up", async (_, change, finding) => {
    const { org, type, redact } = await doors();
    await redact("combo");
    await change(org);
    expect(await org.findings()).toEqual([expect.stringContaining(finding)]);
    const [bundle, key] = [await org.bundle(), await org.key()];
    const { findings } = await verifyBundle(bundle.split("\n"), parseVerifierKey(key));
    expect(findings.named).toContainEqual(expect.stringContaining("does not match its proof"));

    expect((await redact("place")).altered).toBeGreaterThan(0);
    expect((await org.erase({ type, id: "1" })).altered).toBeGreaterThan(0);
    await seal();
    expect(await org.findings()).toEqual([expect.stringContaining(finding)]);
  });

  test("cannot be blanked under the same receipt", async () => {
    const { org, redact } = await doors();
    await redact("combo");
    const { entryId, entry } = (await org.leaves())[1];
    const changes = entry.changes.map((each) => ({
      ...each,
      old_value: "[erased]",
      new_value: "[erased]",
    }));
    await tamper("update entries set changes = $2 where id = $1", [
      entryId,
      JSON.stringify(changes),
    ]);
    await tamper("update leaves set erased = erased #- '{values,kept}' where entry_id = $1", [
      entryId,
    ]);
    expect(await org.findings()).toEqual([expect.stringContaining("no signed receipt")]);
  });
});
