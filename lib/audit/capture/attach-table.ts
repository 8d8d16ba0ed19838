import { isDeepStrictEqual } from "node:util";
import type { ClientBase } from "pg";
import { findTriggerFaults, parseArgument } from "./check-capture";
import type { RowTablePolicy } from "../policy/table-policy";
import { installedPolicies, installTriggers, removeTriggers } from "./triggers";
import { choosePolicy, partitionPolicy, type AttachOptions } from "../policy/choose-policy";
import { AttachError, describeTable, resolveTable, type Relation } from "../policy/describe-table";

async function rowPolicies(owner: ClientBase): Promise<RowTablePolicy[]> {
  return [...(await installedPolicies(owner)).values()].filter((policy) => "type" in policy);
}

async function exists(owner: ClientBase, table: string): Promise<boolean> {
  return (await owner.query("select where to_regclass($1) is not null", [table])).rowCount === 1;
}

/** A table that has been renamed is listed under its old name, but its triggers still hold its policy. */
async function policyOnTrigger(
  owner: ClientBase,
  table: string,
): Promise<RowTablePolicy | undefined> {
  const { rows } = await owner.query<{ argument: Buffer }>(
    "select tgargs as argument from pg_trigger where tgrelid = $1::regclass and tgname = 'trailbook_insert'",
    [table],
  );
  return rows[0] && (parseArgument(rows[0].argument) as RowTablePolicy | undefined);
}

/** Secrets that were declared before stay secret, under their present names: leaving out a flag must not expose them. */
async function earlierSecrets(
  owner: ClientBase,
  earlier: RowTablePolicy | undefined,
  { table, numbers }: Relation,
): Promise<string[]> {
  if (!earlier) return [];
  const { rows } = await owner.query<{ policy: RowTablePolicy }>(
    "select trailbook_audit.follow_renames($1, $2::regclass) as policy",
    [earlier, table],
  );
  return Object.keys(rows[0]?.policy.rules ?? {}).filter((name) => Object.hasOwn(numbers, name));
}

/** Starts auditing a table, or brings its triggers up to date. Call it inside a transaction. */
export async function attachTable(
  owner: ClientBase,
  given: string,
  options: AttachOptions,
): Promise<{ policy: RowTablePolicy; partitions: number; hasChanged: boolean }> {
  const facts = await describeTable(owner, given);
  const installed = await rowPolicies(owner);
  const own = installed.filter(({ attached }) => attached?.root === facts.table);
  const listed = own.find(({ table }) => table === facts.table);
  const kept = [
    ...(await earlierSecrets(owner, listed, facts)),
    ...(await earlierSecrets(owner, await policyOnTrigger(owner, facts.table), facts)),
  ];
  const policy = choosePolicy(facts, { ...options, secret: [...kept, ...(options.secret ?? [])] });

  for (const other of installed.filter(
    (candidate) =>
      candidate.attached &&
      !own.includes(candidate) &&
      candidate.type.toLowerCase() === policy.type.toLowerCase(),
  )) {
    // One that is gone under that name has been dropped, or renamed to this.
    if (other.attached && !(await exists(owner, other.attached.root))) own.push(other);
    else
      throw new AttachError(
        `The resource type ${policy.type} is taken by ${other.table}. Choose another with --type.`,
      );
  }

  const wanted = [
    policy,
    ...facts.partitions.map((partition) => partitionPolicy(policy, partition)),
  ];
  const byTable = (policies: RowTablePolicy[]): unknown =>
    JSON.parse(JSON.stringify(Object.fromEntries(policies.map((each) => [each.table, each]))));
  const isFaulty = (await findTriggerFaults(owner)).some((fault) =>
    wanted.some(({ table }) => table === fault.table),
  );
  const hasChanged = isFaulty || !isDeepStrictEqual(byTable(own), byTable(wanted));
  if (hasChanged) {
    for (const each of wanted) await installTriggers(owner, each);
    await owner.query(
      "insert into trailbook_audit.attached_types values ($1) on conflict do nothing",
      [policy.type],
    );
    for (const { table } of own.filter((old) => !wanted.some((each) => each.table === old.table)))
      await removeTriggers(owner, table);
  }
  return { policy, partitions: facts.partitions.length, hasChanged };
}

/** Stops auditing a table, which may have been dropped since. Its entries stay. Undefined if it was not attached. */
export async function detachTable(
  owner: ClientBase,
  given: string,
): Promise<RowTablePolicy | undefined> {
  const table = await resolveTable(owner, given);
  const isIt = (root: string): boolean =>
    root === table || root === given || root.replaceAll('"', "") === given;
  const policies = (await rowPolicies(owner)).filter(
    ({ attached }) => attached && isIt(attached.root),
  );
  if (policies.length === 0 && !table)
    throw new AttachError(`There is no table ${given}. Name it as schema.table.`);
  for (const policy of policies) await removeTriggers(owner, policy.table);
  return policies.find((policy) => policy.table === policy.attached?.root);
}

/** A partition that was added after attaching is covered only for writes through its parent. */
export async function findBarePartitions(owner: ClientBase): Promise<string[]> {
  const { rows } = await owner.query<{ partition: string; root: string }>(
    `select relid::text as partition, name as root
     from trailbook_audit.audited_tables, pg_partition_tree(to_regclass(name))
     where policy -> 'attached' ->> 'root' = name
       and not exists (select from trailbook_audit.audited_tables other where to_regclass(other.name) = relid)`,
  );
  return rows.map(
    ({ partition, root }) =>
      `The partition ${partition} has no triggers, so writes that name it are missed. Attach ${root} again.`,
  );
}
