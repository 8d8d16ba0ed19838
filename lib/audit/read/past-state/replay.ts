// Carries what is known of a row's columns through its entries and its table's migrations, in either direction.

import { fieldPath } from "../../describe/changes";
import type { Change, Entry } from "../../entry";
import { RecordState } from "./record-state";
import { isWithin, type Migration } from "./table-history";

/** An entry, or what stands in for one. */
export interface Step {
  at: number;
  operation: Entry["operation"];
  changes: Change[];
  entry?: Entry;
}

/** A column's value is kept under this name, so that renaming the column leaves it alone. */
export const VALUE = "v";

export interface Cell {
  state: RecordState;
  /** If not, it holds nothing, or only some members of a JSON value. */
  isWhole: boolean;
  /** Oldest first, by paths under `VALUE`. */
  writes: { path: string; entry?: Entry }[];
}

export const escapeName = (column: string): string => column.replace(/[\\.]/g, "\\$&");

const blank = (): Cell => ({ state: new RecordState(), isWhole: false, writes: [] });

function byColumn(changes: Change[]): Map<string, Change[]> {
  const columns = new Map<string, Change[]>();
  for (const change of changes) {
    const [column = ""] = fieldPath(change.field);
    const list = columns.get(column) ?? [];
    list.push({ ...change, field: VALUE + change.field.slice(escapeName(column).length) });
    columns.set(column, list);
  }
  return columns;
}

const reverse = ({ from, to, went, came, renamed }: Migration): Migration => ({
  from,
  to,
  went: came,
  came: went,
  renamed: renamed.map(([before, after]) => [after, before]),
});

export class Replay {
  /** Undefined until a step shows it. */
  exists?: boolean;
  cells = new Map<string, Cell>();
  /** Whether `cells` names every column. */
  isComplete = false;
  /** A step did not start from what the one before it left, so something was not recorded. */
  isContradicted = false;
  private readonly passed: Migration[] = [];

  constructor(private readonly direction: "forward" | "backward") {}

  /** `steps` and `migrations` are oldest first. It ends on the far side of every migration. */
  run(steps: Step[], migrations: Migration[]): this {
    const isForward = this.direction === "forward";
    const ahead = isForward ? [...migrations] : migrations.map(reverse).reverse();
    for (const step of isForward ? steps : steps.toReversed()) {
      while (ahead[0] && (isForward ? ahead[0].from <= step.at : ahead[0].to >= step.at))
        this.migrate(ahead.shift() as Migration);
      this.take(step);
    }
    for (const migration of ahead) this.migrate(migration);
    return this;
  }

  /** Starts afresh from the whole of a row: today's, or that of a creation or a deletion. */
  reset(step: Step | undefined, side: "old" | "new"): this {
    this.exists = step !== undefined;
    this.isComplete = true;
    this.cells = new Map();
    if (!step) return this;
    const unsettled = this.migrationsAround(step);
    for (const [name, changes] of byColumn(step.changes)) {
      const state = new RecordState();
      const cell = {
        state: side === "new" ? state.apply(changes) : state.rollBack(changes),
        isWhole: true,
        writes: [{ path: VALUE, entry: step.entry }],
      };
      const column = this.place(name, unsettled);
      if (column !== undefined) this.cells.set(column, cell);
    }
    for (const [index, { came }] of unsettled.entries()) {
      for (const name of came) {
        const column = this.place(name, unsettled.slice(index + 1));
        if (column !== undefined && !this.cells.has(column)) this.cells.set(column, blank());
      }
    }
    return this;
  }

  private migrate(migration: Migration): void {
    const renames = new Map(migration.renamed);
    const kept = [...this.cells].filter(([name]) => !migration.went.includes(name));
    this.cells = new Map(kept.map(([name, cell]) => [renames.get(name) ?? name, cell]));
    for (const name of migration.came) this.cells.set(name, blank());
    this.passed.push(migration);
  }

  private migrationsAround({ at }: Step): Migration[] {
    return this.passed.filter((migration) => isWithin(at, migration));
  }

  /**
   * Which column a step means by a name, when it may be from either side of the `unsettled` migrations.
   * Undefined if that column is gone. If it could be either of two, both are forgotten.
   */
  private place(name: string, [migration, ...rest]: Migration[]): string | undefined {
    if (!migration) return name;
    const moved = migration.renamed.find(([from]) => from === name)?.[1];
    if (moved === undefined && !migration.went.includes(name)) return this.place(name, rest);
    if (!migration.came.includes(name) && !migration.renamed.some(([, to]) => to === name))
      return moved === undefined ? undefined : this.place(moved, rest);
    for (const candidate of [name, moved ?? name]) {
      const column = this.place(candidate, rest);
      if (column !== undefined) this.cells.set(column, blank());
    }
    return undefined;
  }

  private take(step: Step): void {
    const isForward = this.direction === "forward";
    const [near, far] = isForward ? (["old", "new"] as const) : (["new", "old"] as const);
    const isStart = step.operation === (isForward ? "insert" : "delete");
    if (step.entry && this.exists === isStart) this.isContradicted = true;
    if (step.operation !== "update") return void this.reset(isStart ? step : undefined, far);

    if (this.exists === false) this.isComplete = false;
    this.exists = true;
    const unsettled = this.migrationsAround(step);
    for (const [name, changes] of byColumn(step.changes)) {
      const column = this.place(name, unsettled);
      if (column === undefined) continue;
      const cell = this.cells.get(column) ?? blank();
      if (
        cell.isWhole ? !cell.state.fits(changes, near) : this.isComplete && !this.cells.has(column)
      )
        this.isContradicted = true;
      if (isForward) cell.state.apply(changes);
      else cell.state.rollBack(changes);
      cell.isWhole ||= changes.some(({ field }) => field === VALUE);
      for (const { field } of changes) cell.writes.push({ path: field, entry: step.entry });
      this.cells.set(column, cell);
    }
  }
}

/** Whether two accounts of a column differ in something that both know. */
export function disagree(one: Cell, other: Cell): boolean {
  const differs = (a: Cell, b: Cell): boolean =>
    b.isWhole &&
    a.state
      .leaves()
      .some(
        ([path, { value, isUnknown }]) =>
          !isUnknown && (a.isWhole || path !== VALUE) && !b.state.mayHold(path, value),
      );
  return differs(one, other) || differs(other, one);
}
