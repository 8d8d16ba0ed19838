// Compares an audited table and its capture with what was installed. It changes nothing.

import { isDeepStrictEqual } from "node:util";
import type { ClientBase } from "pg";
import { updatePolicy } from "../policy/choose-policy";
import {
  findObstacles,
  oidOf,
  readTable,
  type TablePart,
  type TableFacts,
} from "../policy/read-table";
import type { TablePolicy } from "../policy/table-policy";
import { rootOf, type AuditedTable, type Installed } from "./audited-tables";
import {
  generateFunctions,
  generateTriggers,
  truncateTrigger,
  type CaptureTrigger,
} from "./generate/generate-capture";
import { findSchemaChanges, type SchemaChanges } from "./schema-changes";
import { findChangedFunctions, readTriggers, type FoundTrigger } from "./table-objects";

export interface Review {
  audited: AuditedTable;
  /** Undefined if the table is gone. */
  facts?: TableFacts;
  /** The policy for the table as it is now. */
  policy: TablePolicy;
  /** Another table has taken its name. */
  isReplaced: boolean;
  /** Ways in which writes may have been missed, and that can be mended. */
  faults: string[];
  /** What only the application's owner can put right. */
  problems: string[];
  changes?: SchemaChanges;
  triggersToWrite: { table: string; trigger: CaptureTrigger }[];
  /** Tables that inherit from it and have no capture. */
  bareChildren: TablePart[];
  isUpToDate: boolean;
}

/** Where each audited table's triggers are, from `findTriggeredTables`. */
export type Triggered = Map<number, number>;

/** The table of that name, unless it is another audited table. Failing that, the one with its triggers. */
async function locate(
  owner: ClientBase,
  { id, name }: AuditedTable,
  triggered: Triggered,
): Promise<TableFacts | undefined> {
  const named = await readTable(owner, await oidOf(owner, name));
  const isAnothers = [...triggered].some(([other, oid]) => other !== id && oid === named?.oid);
  const isTable = named && ["r", "p"].includes(named.kind);
  return isTable && !isAnothers ? named : readTable(owner, triggered.get(id) ?? null);
}

async function policyNow(
  owner: ClientBase,
  policy: TablePolicy,
  facts: TableFacts,
  isReplaced: boolean,
): Promise<TablePolicy> {
  if (!policy.attached) return { ...policy, table: facts.table };
  if (isReplaced) return updatePolicy(policy, facts);
  const { rows } = await owner.query<{ policy: typeof policy }>(
    "select trailbook_audit.follow_renames($1, $2::oid) - 'present_name' as policy",
    [policy, facts.oid],
  );
  return updatePolicy(rows[0]?.policy ?? policy, facts);
}

function faultOf(
  found: FoundTrigger | undefined,
  { name, event, action }: CaptureTrigger,
): string | undefined {
  if (!found) return "is missing";
  if (!["A", "O"].includes(found.enabled)) return "is disabled";
  const { definition } = found;
  const isAsWritten =
    definition === null ||
    (definition.startsWith(`CREATE TRIGGER ${name} ${event} ON `) &&
      definition.endsWith(` ${action}`));
  return isAsWritten ? undefined : "has been altered";
}

async function reviewTriggers(
  owner: ClientBase,
  { id, installed }: AuditedTable,
  facts: TableFacts,
): Promise<Pick<Review, "faults" | "triggersToWrite">> {
  const wanted = generateTriggers(id, facts);
  const truncate = truncateTrigger(id, facts);
  const parts = [facts, ...facts.partitions.filter(({ kind, isOurs }) => kind !== "f" && isOurs)];
  const known = installed?.oid === facts.oid ? installed.triggerVersions : undefined;
  const found = await readTriggers(owner, {
    tableOids: parts.map(({ oid }) => oid),
    names: wanted.map(({ name }) => name),
    known: known ?? {},
  });
  const review: Pick<Review, "faults" | "triggersToWrite"> = { faults: [], triggersToWrite: [] };
  for (const part of parts) {
    const isNew = !installed || (part !== facts && !installed.partitions.includes(part.table));
    for (const trigger of wanted) {
      const own = found.find(
        ({ tableOid, name }) => tableOid === part.oid && name === trigger.name,
      );
      // A partition has copies of its parent's row triggers, and they are written with those.
      const isCopy = part !== facts && trigger.name !== truncate.name;
      if (isCopy && !own) continue;
      const version = own && known?.[own.oid];
      const wasTouched =
        own?.enabled === "O" ||
        (known && (version ?? (part === facts ? "" : own?.version)) !== own?.version);
      const fault =
        faultOf(own, trigger) ??
        (wasTouched ? "was switched off or replaced for a time" : undefined);
      if (!fault) continue;
      if (!isNew || own)
        review.faults.push(`The trigger ${trigger.name} on ${part.table} ${fault}.`);
      review.triggersToWrite.push({ table: isCopy ? facts.table : part.table, trigger });
    }
  }
  return review;
}

function findProblems(policy: TablePolicy, facts: TableFacts): string[] {
  if (!("type" in policy) || rootOf(policy) !== facts.table) return [];
  // A table of trailbook.json is planned anew when it changes.
  if (policy.fallback) return findObstacles(facts);
  const has = (column: string): boolean => facts.columns.some(({ name }) => name === column);
  const hasItsKey = isDeepStrictEqual(
    facts.key.filter((name) => name !== policy.tenant),
    policy.key.filter((name) => name !== policy.tenant),
  );
  return [
    ...findObstacles(facts),
    ...(hasItsKey && facts.key.length > 0
      ? []
      : [
          `${facts.table} has no primary key that can be shown, so its rows cannot be told apart. Add one.`,
        ]),
    ...(policy.organization || has(policy.tenant)
      ? []
      : [
          `${facts.table} has lost its tenant column ${policy.tenant}. Attach it again with another.`,
        ]),
  ];
}

export function shapeOf({
  oid,
  typeOid,
  kind,
  columns,
  partitions,
}: TableFacts): Omit<Installed, "triggerVersions"> {
  return { oid, typeOid, kind, columns, partitions: partitions.map(({ table }) => table) };
}

export async function reviewTable(
  owner: ClientBase,
  audited: AuditedTable,
  triggered: Triggered,
): Promise<Review> {
  const { id, name, installed, dropped_at: droppedAt } = audited;
  const facts = await locate(owner, audited, triggered);
  if (!facts) {
    const nothing = { faults: [], problems: [], triggersToWrite: [], bareChildren: [] };
    return {
      audited,
      policy: audited.policy,
      isReplaced: false,
      ...nothing,
      isUpToDate: droppedAt !== null,
    };
  }
  const isReplaced =
    droppedAt !== null ||
    (installed !== null && facts.oid !== installed.oid && facts.oid !== triggered.get(id));
  const policy = await policyNow(owner, audited.policy, facts, isReplaced);
  const { faults, triggersToWrite } = await reviewTriggers(owner, audited, facts);
  if (isReplaced)
    faults.splice(0, Infinity, `The table ${facts.table} was made again, without its triggers.`);
  else if (installed) {
    const changed = await findChangedFunctions(
      owner,
      id,
      generateFunctions(id, audited.policy, installed),
    );
    for (const { wanted, isMissing } of changed)
      faults.push(
        `The function ${wanted.name} that captures ${facts.table} ${isMissing ? "is missing" : "has been altered"}.`,
      );
  }
  const covered = [...triggered.values()];
  const bareChildren = rootOf(policy)
    ? facts.children.filter(
        ({ oid, kind, isOurs }) => kind === "r" && isOurs && !covered.includes(oid),
      )
    : [];
  if (installed)
    faults.push(
      ...bareChildren.map(
        ({ table }) => `The table ${table} inherits from ${facts.table}, and has no triggers.`,
      ),
    );

  const isAsInstalled = isDeepStrictEqual(
    JSON.parse(JSON.stringify([policy, shapeOf(facts)])),
    JSON.parse(JSON.stringify([audited.policy, { ...installed, triggerVersions: undefined }])),
  );
  return {
    audited,
    facts,
    policy,
    isReplaced,
    faults,
    problems: findProblems(policy, facts),
    changes: installed ? findSchemaChanges(name, installed, facts) : undefined,
    triggersToWrite,
    bareChildren,
    isUpToDate: isAsInstalled && !audited.fault && faults.length + triggersToWrite.length === 0,
  };
}
