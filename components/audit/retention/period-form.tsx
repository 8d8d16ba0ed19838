"use client";

import { useState, type ReactNode, type SubmitEvent } from "react";
import { toast } from "sonner";
import type { ActionResult } from "@/lib/access/action";
import type { NewPeriod } from "@/lib/access/retention-settings";
import { Button } from "../../../packages/react/src/ui/button";
import { Problem } from "../../../packages/react/src/ui/problem";
import { useAction } from "../../ui/use-action";
import { useIsHydrated } from "../../ui/use-is-hydrated";

const USUAL_DAYS = [30, 90, 365];

interface PeriodFormProps {
  days: NewPeriod["days"];
  /** Given where the default can be chosen. */
  defaultDays?: number | null;
  organizationId: string;
  save(input: NewPeriod): Promise<ActionResult<void>>;
}

export function PeriodForm({
  days,
  defaultDays,
  organizationId,
  save,
}: PeriodFormProps): ReactNode {
  const isHydrated = useIsHydrated();
  const { run, isPending, failure } = useAction();
  const [choice, setChoice] = useState(
    days === null
      ? "forever"
      : days === "default" || USUAL_DAYS.includes(days)
        ? String(days)
        : "other",
  );
  const [typed, setTyped] = useState(typeof days === "number" ? String(days) : "");

  function submit(event: SubmitEvent): void {
    event.preventDefault();
    const number = choice === "forever" ? null : Number(choice === "other" ? typed : choice);
    run(
      () => save({ days: choice === "default" ? choice : number, organization_id: organizationId }),
      () => toast("Saved"),
    );
  }

  return (
    <form method="post" onSubmit={submit} noValidate className="space-y-3">
      <fieldset disabled={!isHydrated} className="flex flex-wrap items-end gap-2">
        <label className="font-medium">
          Keep entries for
          <select
            value={choice}
            onChange={({ target }) => setChoice(target.value)}
            className="mt-1 block h-8 input w-52 font-normal"
          >
            {defaultDays !== undefined && (
              <option value="default">
                The default ({defaultDays ? `${defaultDays} days` : "forever"})
              </option>
            )}
            <option value="forever">Forever</option>
            {USUAL_DAYS.map((usual) => (
              <option key={usual} value={usual}>
                {usual} days
              </option>
            ))}
            <option value="other">Another period</option>
          </select>
        </label>
        {choice === "other" && (
          <label className="font-medium">
            Days
            <input
              inputMode="numeric"
              value={typed}
              onChange={({ target }) => setTyped(target.value)}
              className="mt-1 block input w-24 font-normal"
            />
          </label>
        )}
        <Button type="submit" variant="primary" disabled={isPending}>
          Save
        </Button>
      </fieldset>
      {failure && <Problem>{failure.error}</Problem>}
    </form>
  );
}
