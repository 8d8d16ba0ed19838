// Copies an existing trail to a store while it goes on growing. A log only grows at its end, so the
// store's last leaf says where to go on. A purge or an erasure meanwhile is noted, and copied again.

import type { ClientBase, Pool } from "pg";
import { inPoolTransaction } from "../shared/in-transaction";
import { copyRows } from "./binary-rows";
import { listTrailTables } from "./keep-only-capture";

const BATCH_SIZE = 2000;

/** The first two are copied leaf by leaf. The store has its own of the others, or builds them. */
const NOT_COPIED_WHOLE = /^trailbook_audit\.(leaves|unsealed|source|amended_leaves|segment\w*)$/;

const STORE_MODE =
  "; set local trailbook.moving = 'on'; select trailbook_audit.set_local('trailbook.amending', 'on')";

type Ends = { from: ClientBase; to: ClientBase };

async function copyLeaves(ends: Ends, organizationId: string, positions: number[]): Promise<void> {
  const chosen = "organization_id = $1 and position = any($2)";
  const values = [organizationId, positions];
  await copyRows(ends, "trailbook_audit.leaves", chosen, values);
  await copyRows(
    ends,
    "trailbook_audit.entries",
    `organization_id = $1 and id = any(array(select entry_id from trailbook_audit.leaves where ${chosen}))`,
    values,
  );
}

export class TrailCopy {
  /** By organization: the position of the first leaf that the store lacks. */
  private readonly reached = new Map<string, number>();

  constructor(
    private readonly store: Pool,
    private readonly onProgress: (copied: number) => void,
  ) {}

  private inStore<Result>(
    from: ClientBase,
    work: (ends: Ends) => Promise<Result>,
  ): Promise<Result> {
    return inPoolTransaction(this.store, (to) => work({ from, to }), STORE_MODE);
  }

  private async startOf(organizationId: string): Promise<number> {
    if (!this.reached.has(organizationId)) {
      const { rows } = await this.store.query<{ next: number }>(
        "select coalesce(max(position) + 1, 0)::float8 as next from trailbook_audit.leaves where organization_id = $1",
        [organizationId],
      );
      this.reached.set(organizationId, rows[0]?.next ?? 0);
    }
    return this.reached.get(organizationId) ?? 0;
  }

  /** Returns how many leaves that was. */
  private async copyBatch(from: ClientBase, organizationId: string): Promise<number> {
    const { rows } = await from.query<{ at: number }>(
      `select position::float8 as at from trailbook_audit.leaves
       where organization_id = $1 and position >= $2 order by position limit ${BATCH_SIZE}`,
      [organizationId, await this.startOf(organizationId)],
    );
    const positions = rows.map(({ at }) => at);
    if (positions.length === 0) return 0;
    await this.inStore(from, (ends) => copyLeaves(ends, organizationId, positions));
    this.reached.set(organizationId, Math.max(...positions) + 1);
    return positions.length;
  }

  /** Copies what has been sealed since the last call. `read` gives each batch a transaction at the source. */
  async copySealed(
    read: <Result>(work: (from: ClientBase) => Promise<Result>) => Promise<Result>,
  ): Promise<number> {
    const { rows: logs } = await read((from) =>
      from.query<{ id: string; size: number }>(
        "select organization_id as id, size::float8 from trailbook_audit.logs",
      ),
    );
    let total = 0;
    let had = [...this.reached.values()].reduce((sum, next) => sum + next, 0);
    for (const { id, size } of logs) {
      if (this.reached.get(id) === size) continue;
      if (!this.reached.has(id)) had += await this.startOf(id);
      for (let count = BATCH_SIZE; count === BATCH_SIZE;) {
        count = await read((from) => this.copyBatch(from, id));
        this.onProgress(had + (total += count));
      }
    }
    return total;
  }

  /** Call it in a transaction, whose commit forgets the amendments. */
  async copyAmended(from: ClientBase): Promise<void> {
    const { rows } = await from.query<{ id: string; positions: number[] }>(
      `with taken as (delete from trailbook_audit.amended_leaves returning *)
       select organization_id as id, array_agg(position::float8) as positions from taken
       group by organization_id, position / ${BATCH_SIZE}`,
    );
    for (const { id, positions } of rows) {
      const reached = await this.startOf(id);
      const copied = positions.filter((position) => position < reached);
      await this.inStore(from, async (ends) => {
        const { rows: gone } = await ends.to.query<{ id: string }>(
          "delete from trailbook_audit.leaves where organization_id = $1 and position = any($2) returning entry_id as id",
          [id, copied],
        );
        await ends.to.query(
          "delete from trailbook_audit.entries where organization_id = $1 and id = any($2)",
          [id, gone.map((entry) => entry.id)],
        );
        await copyLeaves(ends, id, copied);
      });
    }
  }

  /** Entries that are neither sealed nor waiting were put there by hand. `verify` must go on finding them. */
  copyStrays(from: ClientBase): Promise<void> {
    const lacks = (table: string, id: string): string =>
      `not exists (select from trailbook_audit.${table} where ${id} = copied.id and organization_id = copied.organization_id)`;
    return this.inStore(from, (ends) =>
      copyRows(
        ends,
        "trailbook_audit.entries",
        `${lacks("leaves", "entry_id")} and ${lacks("unsealed", "id")}`,
      ),
    );
  }

  /** Replaces the store's small tables. Their foreign keys are put back once all are filled. */
  async copyTables(from: ClientBase): Promise<void> {
    const tables = [
      ...(await listTrailTables(from)).filter((name) => !NOT_COPIED_WHOLE.test(name)),
      "trailbook_audit.retention",
    ];
    const { rows: installation } = await from.query<{ operator: string | null }>(
      "select trailbook_audit.operator_organization() as operator",
    );
    await this.inStore(from, async (ends) => {
      const { rows: keys } = await ends.to.query<{ drop: string; add: string }>(
        `select format('alter table %s drop constraint %I', conrelid::regclass, conname) as drop,
           format('alter table %s add constraint %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid)) as add
         from pg_constraint where contype = 'f' and conrelid = any($1::regclass[])`,
        [tables],
      );
      for (const { drop } of keys) await ends.to.query(drop);
      for (const table of tables) {
        await ends.to.query(`delete from ${table}`);
        await copyRows(ends, table);
      }
      for (const { add } of keys) await ends.to.query(add);
      await ends.to.query("update trailbook_audit.installation set operator_organization = $1", [
        installation[0]?.operator,
      ]);
    });
  }
}
