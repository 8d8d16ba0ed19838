import { randomUUID } from "node:crypto";
import { describe, expect, test } from "vitest";
import { Tally } from "./receipts";
import { newKeyFile, Signer } from "./signer";
import { createSealedTrail } from "./testing/sealed-trail";

const { tamper, seal, newOrg, forge } = await createSealedTrail();

async function sealedOrg() {
  const org = await newOrg(4);
  await seal();
  const leaves = await org.leaves();
  return { org, leaves, ids: leaves.map(({ entryId }) => entryId) };
}

const finding = (...words) => expect.stringMatching(words.join(".*"));
const remove = (id) => tamper("delete from entries where id = $1", [id]);

describe("a forged", () => {
  const markPurged = async (id, by) => {
    await remove(id);
    await tamper("update leaves set purged_by = $2 where entry_id = $1", [id, by]);
  };

  /** A sealed entry that is a receipt in every way but its key. */
  async function forgeReceipt(org, action, leaf, parts) {
    const tally = new Tally();
    tally.add(leaf, parts);
    const details = tally.sign(new Signer(newKeyFile()), action, org.id);
    const id = await forge(
      leaf.entryId,
      { resource_type: "audit_log", action, details, operation: null },
      { queued: true },
    );
    await seal();
    return id;
  }

  test("purge with no receipt is found", async () => {
    const { org, ids } = await sealedOrg();
    await markPurged(ids[1], randomUUID());
    expect(await org.findings()).toEqual([finding("purged", "no signed receipt")]);
  });

  test("purge receipt is found", async () => {
    const { org, leaves, ids } = await sealedOrg();
    await markPurged(ids[1], await forgeReceipt(org, "purged", leaves[1]));
    expect(await org.findings()).toEqual([finding("purged", "no signed receipt")]);
  });

  test("addition to a real purge is found", async () => {
    const { org, ids } = await sealedOrg();
    await org.keepFor(30);
    await org.cleanUp();
    await markPurged(ids[1], (await org.entries("action=purged"))[0].id);
    expect(await org.findings()).toEqual([finding("2 entries", "no signed receipt")]);
  });

  test.each(["00000000-0000-7000-8000-000000000000", "no id", undefined])(
    "erasure by %s, which is no entry, is found",
    async (by) => {
      const { org, leaves } = await sealedOrg();
      await org.blankActor(leaves[1], by);
      expect(await org.findings()).toEqual([finding("erased", "no signed receipt")]);
    },
  );

  test("erasure receipt is found", async () => {
    const { org, leaves } = await sealedOrg();
    await org.blankActor(leaves[1], await forgeReceipt(org, "erased", leaves[1], ["actor"]));
    expect(await org.findings()).toEqual([finding("erased", "no signed receipt")]);
  });

  test("addition to a real erasure is found", async () => {
    const { org, leaves } = await sealedOrg();
    await org.erase({ type: "contact", id: leaves[1].entry.resource_id });
    await org.blankActor(leaves[2], (await org.entries("action=erased"))[0].id);
    expect(await org.findings()).toEqual([finding("2 entries", "no signed receipt")]);
  });

  test("value in an erased part is found", async () => {
    const { org, leaves, ids } = await sealedOrg();
    await org.erase({ type: "contact", id: leaves[1].entry.resource_id });
    await tamper("update entries set resource_name = 'Someone else' where id = $1", [ids[1]]);
    expect(await org.findings()).toEqual([finding(ids[1], "was changed")]);
  });
});
