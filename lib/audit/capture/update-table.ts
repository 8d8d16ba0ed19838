// Brings one table's capture up to date, and records what had happened to it. Call these in a transaction
// that holds the lock of `inCaptureTransaction`.

import type { ClientBase } from "pg";
import { childPolicy } from "../policy/choose-policy";
import { oidOf, readTable, type TableFacts } from "../policy/read-table";
import { connectPolicies, type TablePolicy } from "../policy/table-policy";
import { canonicalJson } from "../shared/canonical-json";
import {
  addAuditedTable,
  listAuditedTables,
  rootOf,
  saveInstalled,
  type AuditedTable,
} from "./audited-tables";
import { generateFunctions, generateTriggers } from "./generate/generate-capture";
import type { TableShape } from "./generate/identity";
import { reviewTable, shapeOf, type Review } from "./review-table";
import {
  dropFunctions,
  findChangedFunctions,
  findTriggeredTables,
  readTriggers,
  writeFunction,
  writeTrigger,
} from "./table-objects";
import { recordCaptureEvent } from "./capture-events";

export async function writeFunctions(
  owner: ClientBase,
  id: number,
  policy: TablePolicy,
  shape: TableShape,
): Promise<void> {
  for (const { wanted } of await findChangedFunctions(
    owner,
    id,
    generateFunctions(id, policy, shape),
  ))
    await writeFunction(owner, wanted);
}

async function writeCapture(owner: ClientBase, review: Review, facts: TableFacts): Promise<void> {
  const { audited, policy, triggersToWrite, isReplaced } = review;
  // That also takes the triggers off a table that has given up the name.
  if (isReplaced) await dropFunctions(owner, audited.id);
  await writeFunctions(owner, audited.id, policy, facts);
  for (const { table, trigger } of triggersToWrite) await writeTrigger(owner, table, trigger);
  const triggers = await readTriggers(owner, {
    tableOids: [facts, ...facts.partitions].map(({ oid }) => oid),
    names: generateTriggers(audited.id, facts).map(({ name }) => name),
    known: "all",
  });
  const triggerVersions = Object.fromEntries(triggers.map(({ oid, version }) => [oid, version]));
  await saveInstalled(owner, audited, policy, { ...shapeOf(facts), triggerVersions });
}

export async function removeTable(owner: ClientBase, id: number): Promise<void> {
  await dropFunctions(owner, id);
  await owner.query("delete from trailbook_audit.audited_tables where id = $1", [id]);
}

async function noteDropped(
  owner: ClientBase,
  { id, name, policy, checked_at: since }: AuditedTable,
): Promise<void> {
  await recordCaptureEvent(owner, "table.dropped", { policy, since });
  if ((rootOf(policy) ?? name) !== name) return removeTable(owner, id);
  await dropFunctions(owner, id, { keepLookups: true });
  await owner.query(
    "update trailbook_audit.audited_tables set dropped_at = now(), fault = null where id = $1",
    [id],
  );
}

/** With `wanted`, that replaces the table's policy. Returns the faults that it mended. */
export async function updateTable(
  owner: ClientBase,
  audited: AuditedTable,
  wanted?: TablePolicy,
): Promise<string[]> {
  const review = await reviewTable(owner, audited, await findTriggeredTables(owner));
  const { facts, changes } = review;
  if (!facts) {
    if (!review.isUpToDate) await noteDropped(owner, audited);
    return [];
  }
  if (review.isUpToDate && !wanted) return [];
  const policy = wanted ?? review.policy;
  await writeCapture(owner, { ...review, policy }, facts);
  for (const child of review.bareChildren) {
    const childFacts = await readTable(owner, child.oid);
    if (childFacts && "type" in policy) await setPolicy(owner, childPolicy(policy, childFacts));
  }

  // A fault that an earlier check could not mend is a gap, even if someone has mended it since.
  const faults = review.faults.length === 0 && audited.fault ? [audited.fault] : review.faults;
  const since = audited.checked_at;
  if (changes)
    await recordCaptureEvent(owner, "table.schema_changed", { policy, since, details: changes });
  if (faults.length > 0) {
    await recordCaptureEvent(owner, "capture.repaired", { policy, since, details: { faults } });
    await owner.query(
      "update trailbook_audit.audited_tables set repairs = repairs + 1 where id = $1",
      [audited.id],
    );
  }
  return faults;
}

/** Starts auditing a table by this policy, or gives it to one that is audited. Returns the faults that it mended. */
export async function setPolicy(owner: ClientBase, policy: TablePolicy): Promise<string[]> {
  const listed = (await listAuditedTables(owner)).find(({ name }) => name === policy.table);
  return updateTable(owner, listed ?? (await addAuditedTable(owner, policy)), policy);
}

/**
 * Gives policies that refer to each other to their tables. Those that are new to capture are listed and get
 * their functions, and are returned: `updateTable` gives each its triggers.
 */
export async function setPolicies(
  owner: ClientBase,
  policies: TablePolicy[],
): Promise<{ faults: string[]; bare: AuditedTable[] }> {
  const listed = new Map(
    (await listAuditedTables(owner)).map((audited) => [audited.name, audited]),
  );
  for (const policy of policies)
    if (!listed.has(policy.table)) listed.set(policy.table, await addAuditedTable(owner, policy));
  const ids = new Map([...listed].map(([name, { id }]) => [name, id]));
  const result: { faults: string[]; bare: AuditedTable[] } = { faults: [], bare: [] };
  for (const policy of connectPolicies(policies, ids)) {
    const audited = listed.get(policy.table) as AuditedTable;
    if (!audited.installed) {
      const facts = await readTable(owner, await oidOf(owner, policy.table));
      if (facts) await writeFunctions(owner, audited.id, policy, facts);
      await owner.query("update trailbook_audit.audited_tables set policy = $2 where id = $1", [
        audited.id,
        policy,
      ]);
      result.bare.push({ ...audited, policy });
    } else if (audited.dropped_at || canonicalJson(audited.policy) !== canonicalJson(policy)) {
      result.faults.push(...(await updateTable(owner, audited, policy)));
    }
  }
  return result;
}
