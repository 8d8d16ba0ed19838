import { expect, onTestFinished, test, vi } from "vitest";
import { db, runtime } from "../../db/runtime";
import { exportParts } from "../read/results/export-parts";
import { sql } from "../shared/sql";
import { createTrail } from "../read/testing/trail";
import { openSnapshot } from "./open-snapshot";

vi.mock("../read/results/export-parts");

const { writeIn, addOrganization } = await createTrail();
await addOrganization("acme");

function addContacts(name, count) {
  const data = Array.from({ length: count }, () => ({ organizationId: "acme", name }));
  return writeIn("acme", () => db.contact.createMany({ data }));
}

async function open(parts) {
  vi.mocked(exportParts).mockImplementation(parts);
  const reader = { pool: runtime().exportPool, scope: { organizationIds: ["acme"] } };
  const snapshot = await openSnapshot(reader, {});
  onTestFinished(snapshot.close);
  return snapshot;
}

test("the parts are read in turn, past an empty one, as they were when it was opened", async () => {
  await addContacts("First", 400);
  await addContacts("Last", 3);
  const snapshot = await open(async function* () {
    for (const name of ["First", "Late", "Last"]) yield sql`resource_name = ${name}`;
  });
  await addContacts("Late", 1);
  const names = [];
  for (let batch; (batch = await snapshot.read()).length > 0;)
    names.push(...batch.map((entry) => entry.resource_name));
  expect(names).toEqual([...Array(400).fill("First"), ...Array(3).fill("Last")]);
});

test("a part that fails while it is read ahead fails the next read, and frees the connection", async () => {
  const snapshot = await open(async function* () {
    yield sql`resource_type = 'organization'`;
    yield sql`1 / 0 = 1`;
  });
  expect(await snapshot.read()).toHaveLength(1);
  await vi.waitUntil(() => runtime().exportPool.totalCount === 0, { timeout: 60_000 });
  await expect(snapshot.read()).rejects.toThrow("division by zero");
});
