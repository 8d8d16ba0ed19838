import { actorName } from "../../describe/summary";
import type { Entry } from "../../entry";
import { RecordState, type Known } from "./record-state";
import { disagree, escapeName, Replay, VALUE, type Cell } from "./replay";
import type { PastState } from "./state-schema";
import { ofRow, type Doubt, type Finding, type Question } from "./work-out";

type Field = PastState["fields"][number];

function setBy(entry: Entry | undefined): Field["set_by"] {
  return entry
    ? { entry_id: entry.id, actor: actorName(entry), created_at: entry.created_at }
    : null;
}

function knownField(field: string, { value, label, isUnknown }: Known, entry?: Entry): Field {
  return {
    field,
    value: isUnknown ? null : value,
    label,
    is_known: !isUnknown,
    unknown_because: isUnknown ? "not_kept" : undefined,
    set_by: setBy(entry),
  };
}

function doubtfulField(field: string, doubt: Doubt, recorded?: Cell): Field {
  const last = recorded?.isWhole ? recorded.state.get(VALUE) : undefined;
  return {
    field,
    value: null,
    is_known: false,
    unknown_because: doubt,
    last_recorded: last?.isUnknown ? undefined : last?.value,
    set_by: null,
  };
}

function lastToSet(path: string, cell: Cell): Entry | undefined {
  return cell.writes.findLast(
    (write) => `${path}.`.startsWith(`${write.path}.`) || write.path.startsWith(`${path}.`),
  )?.entry;
}

/** A finding's columns and lists, leaf by leaf, each with who had last set it. */
export function toFields(
  { columns, lists }: Finding,
  { time, earlier, history }: Question,
): Pick<PastState, "state" | "fields"> {
  const recorded = new Replay("forward").run(
    ofRow(earlier),
    history.migrations.filter(({ to }) => to < time),
  ).cells;
  const state = new RecordState();
  const fields: Field[] = [];
  for (const [name, cell] of columns) {
    const written = recorded.get(name);
    if (typeof cell === "string") {
      fields.push(doubtfulField(escapeName(name), cell, written));
      continue;
    }
    state.adopt(name, cell.state, VALUE);
    // Nobody is credited with a value that they did not write.
    const credited = written && !disagree(written, cell) ? written : undefined;
    for (const [path, known] of cell.state.leaves()) {
      const field = escapeName(name) + path.slice(VALUE.length);
      fields.push(knownField(field, known, credited && lastToSet(path, credited)));
    }
  }
  for (const [name, list] of lists) {
    if (typeof list === "string") {
      fields.push(doubtfulField(name, list));
      continue;
    }
    state.put(name, list);
    const step = earlier.findLast(
      ({ operation, changes }) =>
        operation === "insert" || changes.some(({ field }) => field === name),
    );
    fields.push(knownField(name, list, step?.entry));
  }
  return { state: state.toJSON(), fields };
}
