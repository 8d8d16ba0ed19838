"use client";

import { tzOffset } from "@date-fns/tz/tzOffset";
import clsx from "clsx";
import { useState, type ReactNode } from "react";
import { valueText } from "../../../../lib/audit/describe/changes";
import { wallClock } from "../../../../lib/audit/describe/instants";
import type { PastState } from "../../../../lib/audit/read/past-state/state-schema";
import { useApi } from "../client/use-api";
import { withQuery } from "../client/with-query";
import { Nothing } from "../entry/change-values";
import { ReadableValue } from "../entry/readable-value";
import { compareFields } from "../entry/shown-changes";
import { useLabels, type RecordKey } from "../trail";
import { Problem } from "../ui/problem";
import { Skeleton } from "../ui/skeleton";
import { Time, useZone, ZoneName } from "../ui/time";

/**
 * With an entry, it means just after that entry. A time alone is ambiguous when entries share it.
 */
export type Moment = { at: string; entry?: string };

type Field = PastState["fields"][number];

/** The last millisecond of the second in which the zone's clocks read `local`. */
function instantOf(local: string, zone: string): string {
  const wall = Date.parse(`${local}Z`);
  const offsetAt = (instant: number): number => tzOffset(zone, new Date(instant)) * 60_000;
  // The offset is needed at the instant that is sought, so a first guess finds it.
  return new Date(wall - offsetAt(wall - offsetAt(wall)) + 999).toISOString();
}

function textOf(field?: Field): string {
  return field?.label ?? valueText(field?.value ?? null);
}

const DOUBTS = {
  not_kept: "not kept",
  before_trail: "the trail does not reach back that far",
  gap: "capture was interrupted",
  migration: "the table was altered",
  mismatch: "a change was not recorded",
  unreadable: "today's row cannot be read",
};

function Value({ field, beside }: { field?: Field; beside?: Field }): ReactNode {
  if (field?.unknown_because) {
    const last = valueText(field.last_recorded ?? null);
    return (
      <>
        <span className="text-muted italic">unknown: {DOUBTS[field.unknown_because]}</span>
        {last && <div className="text-xs text-muted">Last recorded: {last}</div>}
      </>
    );
  }
  if (!field) return <span className="text-muted italic">no such field</span>;
  const text = textOf(field);
  return text ? (
    <ReadableValue text={text} beside={textOf(beside)} />
  ) : (
    <Nothing value={field.value} />
  );
}

function Comparison({
  type,
  then,
  today,
}: {
  type: string;
  then: PastState;
  today: PastState;
}): ReactNode {
  const labels = useLabels();
  const names = [...new Set([...then.fields, ...today.fields].map(({ field }) => field))];
  const rows = names.sort(compareFields).map((name) => {
    const [past, present] = [then, today].map(({ fields }) =>
      fields.find(({ field }) => field === name),
    );
    const isDifferent =
      then.exists &&
      today.exists &&
      !past?.unknown_because &&
      !present?.unknown_because &&
      JSON.stringify(past?.value) !== JSON.stringify(present?.value);
    const isEmpty = [past, present].every((field) => field?.is_known !== false && !textOf(field));
    // With a label, even an empty one, `team_id` is called Team.
    const label = labels.field(type, {
      field: name,
      new_label: isEmpty ? "" : (past?.label ?? present?.label),
    });
    return { name, label, past, present, isDifferent, isEmpty };
  });
  rows.sort((a, b) => Number(a.isEmpty) - Number(b.isEmpty));
  return (
    <div className="space-y-3">
      {[
        !then.exists &&
          `The record ${then.is_certain ? "did not exist" : "may not have existed"} then.`,
        !today.exists && "The record does not exist today.",
        then.resource_id !== then.latest_id &&
          `Its key was ${then.resource_id}, and became ${then.latest_id}.`,
      ].map(
        (note) =>
          note && (
            <p key={note} className="rounded-md bg-subtle px-3 py-2">
              {note}
            </p>
          ),
      )}
      {!then.is_certain && (
        <Problem>
          This is not certain: {then.uncertain_because.map((doubt) => DOUBTS[doubt]).join("; ")}.
        </Problem>
      )}
      {rows.length > 0 && (
        <div className="overflow-hidden rounded-lg border">
          <table className="w-full table-fixed text-left wrap-anywhere [&_:is(td,th)]:px-3 [&_:is(td,th)]:py-2 [&_:is(td,th)]:align-top max-sm:[&_tr]:grid max-sm:[&_tr]:grid-cols-2">
            <thead className="border-b bg-canvas text-xs text-muted">
              <tr className="*:font-medium">
                <th className="max-sm:sr-only sm:w-[26%]">Field</th>
                <th>Then</th>
                <th>Today</th>
              </tr>
            </thead>
            <tbody className="divide-y">
              {rows.map(({ name, label, past, present, isDifferent }) => (
                <tr key={name} className={clsx(isDifferent && "bg-accent-soft")}>
                  <th
                    scope="row"
                    className="col-span-2 items-baseline gap-2 font-medium max-sm:flex max-sm:pb-0!"
                  >
                    {label}
                    {isDifferent && (
                      <div className="text-xs font-normal text-accent-ink">Changed since</div>
                    )}
                  </th>
                  <td>
                    {then.exists && <Value field={past} beside={present} />}
                    {past?.set_by && (
                      <div className="text-xs text-muted">
                        {past.set_by.actor},{" "}
                        <Time
                          instant={past.set_by.created_at}
                          show="minute"
                          className="inline-block"
                        />
                      </div>
                    )}
                  </td>
                  <td>{today.exists && <Value field={present} beside={past} />}</td>
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      )}
    </div>
  );
}

export default function StateComparison({
  recordKey,
  moment: first,
}: {
  recordKey: RecordKey;
  moment?: Moment;
}): ReactNode {
  const zone = useZone();
  const [moment, setMoment] = useState<Moment>(() => first ?? { at: new Date().toISOString() });
  const pathAt = (when: Record<string, string>): string =>
    withQuery("/api/audit-logs/state", { ...recordKey, ...when });
  const then = useApi<PastState>(
    pathAt(moment.entry ? { entry: moment.entry } : { at: moment.at }),
  );
  const today = useApi<PastState>(then.data && pathAt({ resource_id: then.data.latest_id }));
  const error = then.error ?? today.error;
  return (
    <div className="space-y-3">
      <label className="flex flex-wrap items-center gap-2 font-medium">
        <span className="max-sm:w-full">
          As of{" "}
          <span className="font-normal text-muted">
            (<ZoneName />)
          </span>
        </span>
        <input
          type="datetime-local"
          step={1}
          min="1970-01-01T00:00"
          max="9999-12-31T23:59"
          defaultValue={wallClock(moment.at, zone)}
          onChange={({ target }) =>
            target.value &&
            target.validity.valid &&
            setMoment({ at: instantOf(target.value, zone) })
          }
          className="input w-auto font-normal"
        />
      </label>
      {error ? (
        <Problem>{error}</Problem>
      ) : then.body && today.body ? (
        <Comparison type={recordKey.resource_type} then={then.body} today={today.body} />
      ) : (
        <Skeleton rows={4} />
      )}
    </div>
  );
}
