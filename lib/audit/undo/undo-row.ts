// Undo on an application's tables. The database decides what may be written, and writes it: see ./sql.

import type { ClientBase, DatabaseError, Pool } from "pg";
import type { Change, Entry } from "../entry";
import { RecordState } from "../read/past-state/record-state";
import { carryActor } from "../shared/as-actor";
import { isAttachedModule } from "../shared/attached-module";
import { inPoolTransaction } from "../shared/in-transaction";
import { QueryError } from "../shared/query-error";
import { applicationOf, unlessApplicationIsAway } from "../shared/store-link";
import { findDoubts, type Doubts } from "./find-doubts";
import { planRestore } from "./plan-restore";
import { planRevert } from "./plan-revert";
import {
  checkChoice,
  toPreview,
  type UndoChoice,
  type UndoPlan,
  type UndoPreview,
} from "./preview";
import { columnOf, type UndoTarget } from "./undo-target";
import { withEntries } from "./with-entries";

interface CheckedChange extends Change {
  obstacle: string | null;
  /** The items of a list that cannot be put back. */
  missing?: string[];
}

interface Inspection {
  steps: CheckedChange[];
  now: Change[] | null;
  softDelete: string | null;
}

/** Whether to offer it. What exactly can be done shows in the preview. */
export async function isRowUndoable(pool: Pool, entry: Entry): Promise<boolean> {
  const { module, operation, metadata, resource_type: type } = entry;
  if (!isAttachedModule(module) || !operation || operation === "insert") return false;
  if (metadata.details?.moved === true) return false;
  const asked = applicationOf(pool)
    .query<{ allowed: boolean }>("select trailbook_audit.allows_undo($1) as allowed", [type])
    .then(({ rows }) => rows[0]?.allowed ?? false);
  return unlessApplicationIsAway(pool, asked, false);
}

function targetOf(changes: CheckedChange[]): UndoTarget {
  const of = (column: string): CheckedChange | undefined =>
    changes.find((change) => columnOf(change) === column);
  return {
    labelOf: () => undefined,
    whyNotUpdatable: (_, field) =>
      changes.find((change) => change.field === field)?.obstacle ?? undefined,
    whyNotInsertable: (column) => of(column)?.obstacle ?? undefined,
    missingReferences: async (column, ids) => ids.filter((id) => of(column)?.missing?.includes(id)),
  };
}

async function planRow(client: ClientBase, entry: Entry, doubts: Doubts): Promise<UndoPlan> {
  const { rows } = await client.query<{ found: Inspection }>(
    "select trailbook_audit.inspect_undo($1, $2) as found",
    [entry.organization_id, entry.id],
  );
  const { steps, now, softDelete } = rows[0]?.found as Inspection;
  if (doubts.refusal) throw new QueryError(doubts.refusal);
  for (const step of steps) step.obstacle ??= doubts.obstacles.get(columnOf(step)) ?? null;
  // With no obstacle, the old side is whole: an empty secret, or the items that left a long list.
  const changes = steps.map((step) => (step.obstacle ? step : { ...step, omitted: undefined }));
  if (entry.operation === "delete") return planRestore(targetOf(changes), changes);

  const plan = await planRevert(targetOf(changes), RecordState.of(now ?? []), changes);
  const flag = plan.steps.find(({ field }) => field === softDelete);
  if (entry.action === "deleted" && flag && flag.status !== "ready")
    throw new QueryError("This record has been restored since.");
  return plan;
}

/** PostgreSQL's details are left out, as they can quote another tenant's row. */
function explain({ code = "", constraint, column, message }: DatabaseError): string | undefined {
  if (code === "TBU01") return message;
  const causes: Record<string, string> = {
    "23505": `Another record has one of these values now, and it must be unique (${constraint}).`,
    "23503": `It would leave a reference to a record that does not exist (${constraint}).`,
    "23502": `${column ?? "A column"} may no longer be empty.`,
    "23": `The earlier values break a rule of the table (${constraint ?? message}).`,
    "22": `An earlier value no longer fits its column: ${message}.`,
    "42501": `The database does not allow it: ${message}`,
    "55P03": "The record is in use. Try again.",
    "40P01": "The record is in use. Try again.",
    P0: `A trigger of the application refused it: ${message}`,
  };
  const cause = causes[code] ?? causes[code.slice(0, 2)];
  return cause && `Nothing was changed. ${cause}`;
}

async function withRecord<Result>(
  pool: Pool,
  entry: Entry,
  work: (client: ClientBase) => Promise<Result>,
): Promise<Result> {
  try {
    return await withEntries(pool, entry, () => inPoolTransaction(applicationOf(pool), work));
  } catch (error) {
    // Not instanceof: the pool comes from outside the pages' bundle.
    const message = explain(error as DatabaseError);
    throw message ? new QueryError(message) : error;
  }
}

export async function previewRowUndo(pool: Pool, entry: Entry): Promise<UndoPreview> {
  const doubts = await findDoubts(pool, entry);
  return withRecord(pool, entry, async (client) => toPreview(await planRow(client, entry, doubts)));
}

/** Writes in the name of the current actor, and in the entry's organization. */
export async function undoRow(pool: Pool, entry: Entry, choice: UndoChoice): Promise<void> {
  const doubts = await findDoubts(pool, entry);
  return withRecord(pool, entry, async (client) => {
    await carryActor(client);
    checkChoice(await planRow(client, entry, doubts), choice);
    await client.query("select trailbook_audit.apply_undo($1, $2, $3)", [
      entry.organization_id,
      entry.id,
      [...new Set(choice.fields)],
    ]);
  });
}
