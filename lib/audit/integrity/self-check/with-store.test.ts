import { expect, test, vi } from "vitest";
import { runtime } from "../../../db/runtime";
import { createStoreApplication } from "../../../db/store/testing/store-application";
import { inPoolTransaction } from "../../shared/in-transaction";
import { SelfChecker } from "./self-checker";

const { store, home, sealer } = await createStoreApplication();

test("with a store, the check runs there and its entry is recorded there", async () => {
  await sealer.drain();
  await inPoolTransaction(store, async (client) => {
    await client.query("select trailbook_audit.set_local('trailbook.amending', 'on')");
    await client.query(
      "update trailbook_audit.entries set reason = 'Edited' where organization_id = $1",
      [home.id],
    );
  });
  let now = Date.now();
  const options = { periodMs: 1000, now: () => now, onFault: vi.fn(), onError: vi.fn() };
  const checker = new SelfChecker(store, runtime().vault, options);
  await checker.round();
  now += 1000;
  await checker.round();
  const { rows } = await store.query(
    "select organization_id from trailbook_audit.entries where action = 'check_failed'",
  );
  expect(rows).toEqual([{ organization_id: home.id }]);
  expect(options.onError).not.toHaveBeenCalled();
});
