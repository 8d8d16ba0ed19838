// Works out a row at an instant from both ends: forward from its earlier entries, and backward from today's
// row. Neither way crosses a gap in capture. A value is known if one way reaches it and the other does not
// contradict it.

import { isDeepStrictEqual } from "node:util";
import type { Change } from "../../entry";
import type { CurrentRow } from "./read-application";
import { sideOf, type Known } from "./record-state";
import { disagree, Replay, type Cell, type Step } from "./replay";
import { isWithin, namesIn, type Span, type TableHistory } from "./table-history";

/** Why something is not certain. */
export const DOUBTS = ["before_trail", "gap", "migration", "mismatch", "unreadable"] as const;

export type Doubt = (typeof DOUBTS)[number];

export interface Question {
  time: number;
  /** The row's steps up to the instant and after it, oldest first. */
  earlier: Step[];
  later: Step[];
  /** The instant is that of the last of `earlier`. */
  isAtStep: boolean;
  today: CurrentRow;
  history: TableHistory;
}

export interface Finding {
  exists: boolean;
  columns: Map<string, Cell | Doubt>;
  lists: Map<string, Known | Doubt>;
  /** Those that concern more than one field. */
  doubts: Doubt[];
}

export const isList = (change: Change): boolean => change.new_ids !== undefined;
export const ofRow = (steps: Step[]): Step[] =>
  steps.filter(({ operation }) => operation !== "link");

/** The time around an instant that has no gap, with both ends excluded. Undefined if the instant is in a gap. */
function unbroken(time: number, gaps: Span[]): Span | undefined {
  if (gaps.some((gap) => isWithin(time, gap))) return undefined;
  return {
    from: Math.max(...gaps.map(({ to }) => to).filter((to) => to < time)),
    to: Math.min(...gaps.map(({ from }) => from).filter((from) => from > time)),
  };
}

export function replayToday(today: CurrentRow): Replay {
  const replay = new Replay("backward");
  if (today === "hidden") return replay;
  const changes = today?.filter((change) => !isList(change));
  return replay.reset(changes && { at: Infinity, operation: "insert", changes }, "new");
}

function replayBoth({ time, earlier, later, today, history }: Question): [Replay, Replay] {
  const span = unbroken(time, history.gaps);
  if (!span) return [new Replay("backward"), new Replay("forward")];
  const { migrations } = history;
  return [
    replayToday(span.to === Infinity ? today : "hidden").run(
      ofRow(later).filter(({ at }) => at < span.to),
      migrations.filter(({ from, to }) => to >= time && from < span.to),
    ),
    new Replay("forward").run(
      ofRow(earlier).filter(({ at }) => at > span.from),
      migrations.filter(({ from, to }) => from <= time && to > span.from),
    ),
  ];
}

/** The names of the columns as far as anything shows them, whatever the gaps. */
function guessNames({ time, earlier, later, today, history: { migrations } }: Question): string[] {
  const forward = new Replay("forward").run(
    ofRow(earlier),
    migrations.filter(({ to }) => to < time),
  );
  if (forward.exists && forward.isComplete) return [...forward.cells.keys()];
  const backward = replayToday(today).run(
    ofRow(later),
    migrations.filter(({ to }) => to >= time),
  );
  return [...forward.cells.keys(), ...backward.cells.keys()];
}

function guessExists({ earlier, later, today }: Question): boolean {
  const [last, next] = [ofRow(earlier).at(-1), ofRow(later)[0]];
  if (last) return last.operation !== "delete";
  return next ? next.operation !== "insert" : Array.isArray(today);
}

function findColumns(question: Question, ways: Replay[], lack: Doubt): Finding["columns"] {
  const { time, history } = question;
  const around = history.migrations.filter((migration) => isWithin(time, migration));
  const unsettled = new Set(around.flatMap(namesIn));
  const names = new Set(ways.flatMap(({ cells }) => [...cells.keys()]));
  for (const name of unsettled) if (!history.keyNames.includes(name)) names.add(name);
  if (!ways.some(({ isComplete }) => isComplete))
    for (const name of guessNames(question)) names.add(name);

  const columns: Finding["columns"] = new Map();
  const unconfirmed: string[] = [];
  let isContradicted = ways.some((way) => way.isContradicted);
  for (const name of names) {
    if (unsettled.has(name)) {
      // A renamed column is listed once, under its old name.
      const isOldName = around.some(
        ({ went, renamed }) => went.includes(name) || renamed.some(([from]) => from === name),
      );
      const rename = around.flatMap(({ renamed }) => renamed).find(([, to]) => to === name);
      if (rename) columns.set(rename[0], "migration");
      if (isOldName || !rename) columns.set(name, "migration");
      continue;
    }
    const cells = ways.flatMap(({ cells }) => cells.get(name) ?? []);
    const whole = cells.filter(({ isWhole }) => isWhole);
    const isLacking = ways.some(({ cells, isComplete }) => isComplete && !cells.has(name));
    const [one, other] = cells;
    if (!whole[0]) {
      if (!isLacking) columns.set(name, one && lack === "unreadable" ? "migration" : lack);
    } else if (isLacking || (one && other && disagree(one, other))) {
      columns.set(name, "mismatch");
      isContradicted = true;
    } else {
      columns.set(name, whole[0]);
      if (whole.length === 1) unconfirmed.push(name);
    }
  }
  // Whatever changed one column unseen may have changed others.
  if (isContradicted) for (const name of unconfirmed) columns.set(name, "mismatch");
  return columns;
}

/** A list's entries hold all of it, so the nearest on each side is enough. */
function findList(name: string, question: Question): Known | Doubt {
  const { time, earlier, later, today, history } = question;
  // A list's rows follow a change of key with entries of their own, as if they were new.
  const keyChanges = [...earlier, ...later]
    .filter(
      (step, index, steps) =>
        step.entry?.resource_id !== (steps[index - 1] ?? step).entry?.resource_id,
    )
    .map(({ at }) => ({ from: at, to: at }));
  const span = unbroken(time, [...(history.listGaps.get(name) ?? history.gaps), ...keyChanges]);
  if (!span) return "gap";
  const changesIn = (steps: Step[]): Change[] =>
    steps
      .filter(({ at, operation }) => operation === "link" && at > span.from && at < span.to)
      .flatMap(({ changes }) => changes.filter(({ field }) => field === name));
  const [last, [next]] = [changesIn(earlier).at(-1), changesIn(later)];
  const present =
    span.to === Infinity && Array.isArray(today)
      ? today.find(({ field }) => field === name)
      : undefined;
  const backward = next ? sideOf(next, "old") : present && sideOf(present, "new");
  const forward = last && sideOf(last, "new");
  if (backward && forward && !backward.isUnknown && !forward.isUnknown)
    return isDeepStrictEqual(backward.ids?.toSorted(), forward.ids?.toSorted())
      ? backward
      : "mismatch";
  const isNew = earlier.some(({ at, operation }) => operation === "insert" && at > span.from);
  return backward ?? forward ?? (isNew ? { value: [], ids: [] } : "gap");
}

function findLists(question: Question): Finding["lists"] {
  const { earlier, later, today } = question;
  const changes = [
    ...(Array.isArray(today) ? today.filter(isList) : []),
    ...[...earlier, ...later].flatMap((step) => (step.operation === "link" ? step.changes : [])),
  ];
  const names = new Set(changes.map(({ field }) => field));
  return new Map([...names].map((name) => [name, findList(name, question)]));
}

/** At the moment of an entry, what that entry wrote is beyond doubt. */
function trustStep(finding: Finding, step: Step, { migrations }: TableHistory): Finding {
  const written = new Replay("forward").run([step], []);
  const columns: Finding["columns"] = new Map(written.isComplete ? [] : finding.columns);
  const renames = migrations.flatMap((each) => (isWithin(step.at, each) ? each.renamed : []));
  for (const [name, cell] of written.cells) {
    const found = finding.columns.get(name);
    if (cell.isWhole) columns.set(name, typeof found === "object" ? found : cell);
    const former = renames.find(([, to]) => to === name)?.[0];
    if (former && !found && !written.cells.has(former)) columns.delete(former);
  }
  const doubts = written.isComplete ? [] : finding.doubts;
  return { ...finding, exists: written.exists === true, columns, doubts };
}

export function workOut(question: Question): Finding {
  const { time, earlier, isAtStep, today, history } = question;
  const both = replayBoth(question);
  const accounts = both.flatMap(({ exists }) => exists ?? []);
  const exists = accounts.length > 0 ? accounts.includes(true) : guessExists(question);
  const isDisputed =
    accounts.includes(!exists) || (accounts.length === 1 && both.some((way) => way.isContradicted));
  const ways = isDisputed ? [] : both.filter((way) => way.exists);
  const span = unbroken(time, history.gaps);
  const isBroken = !span || span.from > -Infinity || span.to < Infinity;
  const lack = isDisputed ? "mismatch" : isBroken ? "gap" : "unreadable";

  const isWhole = exists
    ? ways.some(({ isComplete }) => isComplete)
    : accounts.length > 0 && !isDisputed;
  const finding: Finding = {
    exists,
    columns: findColumns(question, ways, lack),
    lists: findLists(question),
    doubts: isWhole ? [] : [lack],
  };
  const step = earlier.at(-1);
  const trusted =
    isAtStep && step?.entry && step.operation !== "link"
      ? trustStep(finding, step, history)
      : finding;
  return today === "hidden" ? { ...trusted, doubts: [...trusted.doubts, "unreadable"] } : trusted;
}
