import { isDeepStrictEqual } from "node:util";
import type { ClientBase } from "pg";
import { childPolicy, choosePolicy, type AttachOptions } from "../policy/choose-policy";
import { AttachError, describeTable, findTable } from "../policy/describe-table";
import { oidOf, readTable, type TableFacts } from "../policy/read-table";
import { secretColumns, type RowTablePolicy } from "../policy/table-policy";
import { readInstallation } from "./propose-config";
import { listAuditedTables, type AuditedTable } from "./audited-tables";
import { findTriggeredTables } from "./table-objects";
import { removeTable, setPolicy, updateTable } from "./update-table";

type Attached = AuditedTable & {
  policy: RowTablePolicy & Required<Pick<RowTablePolicy, "attached">>;
};

/** First follows the table if it has been renamed or altered, so that it is listed as it is now. */
async function listAttached(
  owner: ClientBase,
  facts: TableFacts | undefined,
): Promise<{ attached: Attached[]; wasFaulty: boolean }> {
  const triggered = await findTriggeredTables(owner);
  const faults: string[] = [];
  for (const audited of await listAuditedTables(owner)) {
    if (facts && (audited.name === facts.table || triggered.get(audited.id) === facts.oid))
      faults.push(...(await updateTable(owner, audited)));
  }
  if ((await readInstallation(owner)).config)
    throw new AttachError(
      `This database's tables are declared in trailbook.json. Change that, and run "trailbook apply".`,
    );
  const listed = await listAuditedTables(owner);
  return {
    attached: listed.filter((audited): audited is Attached => "attached" in audited.policy),
    wasFaulty: faults.length > 0,
  };
}

/** Starts auditing a table, or gives it other options. Call it in a capture transaction. */
export async function attachTable(
  owner: ClientBase,
  given: string,
  options: AttachOptions,
): Promise<{ policy: RowTablePolicy; facts: TableFacts; hasChanged: boolean }> {
  const facts = await describeTable(owner, given);
  const { attached, wasFaulty } = await listAttached(owner, facts);
  const earlier = attached.find(({ name }) => name === facts.table)?.policy;
  const policy = choosePolicy(facts, options, earlier && secretColumns(earlier));
  const formerNames = earlier?.attached.formerNames;
  if (formerNames && policy.attached) policy.attached.formerNames = formerNames;

  const others = attached.filter(
    (other) => ![other.name, other.policy.attached.root].includes(facts.table),
  );
  const triggered = await findTriggeredTables(owner);
  for (const other of others.filter(
    ({ policy: { type } }) => type.toLowerCase() === policy.type.toLowerCase(),
  )) {
    if (triggered.has(other.id) || (await oidOf(owner, other.name)))
      throw new AttachError(
        `The resource type ${policy.type} is taken by ${other.name}. Choose another with --type.`,
      );
    await removeTable(owner, other.id);
  }

  const isSame = isDeepStrictEqual(earlier, JSON.parse(JSON.stringify(policy)));
  if (!isSame) {
    await setPolicy(owner, policy);
    for (const child of attached.filter(
      (each) => each.policy.attached.root === facts.table && each.name !== facts.table,
    )) {
      const childFacts = await readTable(owner, triggered.get(child.id) ?? null);
      if (childFacts) await updateTable(owner, child, childPolicy(policy, childFacts));
    }
    await owner.query(
      "insert into trailbook_audit.attached_types values ($1) on conflict do nothing",
      [policy.type],
    );
  }
  return { policy, facts, hasChanged: wasFaulty || !isSame };
}

/** Stops auditing a table, which may have been dropped since. Its entries stay. Undefined if it was not attached. */
export async function detachTable(
  owner: ClientBase,
  given: string,
): Promise<RowTablePolicy | undefined> {
  const facts = await findTable(owner, given);
  const { attached } = await listAttached(owner, facts);
  const isIt = (name: string): boolean =>
    [facts?.table, given].includes(name) || name.replaceAll('"', "") === given;
  const own = attached.filter(({ policy }) => isIt(policy.attached.root));
  const wasRenamed = attached.some(({ policy }) => policy.attached.formerNames?.some(isIt));
  if (own.length === 0 && !facts && !wasRenamed)
    throw new AttachError(`There is no table ${given}. Name it as schema.table.`);
  for (const { id } of own) await removeTable(owner, id);
  return own.find(({ policy }) => policy.table === policy.attached.root)?.policy;
}
