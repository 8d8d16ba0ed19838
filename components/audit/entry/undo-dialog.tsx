"use client";

import { ArrowRight, Undo2 } from "lucide-react";
import { useState, type ReactNode } from "react";
import { toast } from "sonner";
import type { Entry } from "@/lib/audit/entry";
import type { UndoPreview, UndoStep } from "@/lib/audit/undo/preview";
import { useOutcome } from "../../forms/use-outcome";
import { Button } from "../../../packages/react/src/ui/button";
import { Dialog } from "../../../packages/react/src/ui/dialog";
import { Problem } from "../../../packages/react/src/ui/problem";
import { useAction } from "../../ui/use-action";
import {
  Added,
  fromDifference,
  Nothing,
  Removed,
} from "../../../packages/react/src/entry/change-values";
import { ReadableValue } from "../../../packages/react/src/entry/readable-value";
import { compareFields } from "../../../packages/react/src/entry/shown-changes";
import { useTrailActions } from "../trail-actions";

const SHOWN_LENGTH = 200;

function StepValues({ step: { now, restored, note, status } }: { step: UndoStep }): ReactNode {
  const [before, after] = fromDifference(now ?? "", restored ?? "", SHOWN_LENGTH);
  return (
    <>
      {restored !== undefined && (
        <span className="block wrap-anywhere">
          {now !== undefined && (
            <>
              {now ? (
                <Removed>
                  <ReadableValue text={before} beside={after} />
                </Removed>
              ) : (
                <Nothing />
              )}
              <ArrowRight
                role="img"
                aria-label="becomes"
                className="mx-1 inline size-3 text-muted"
              />
            </>
          )}
          {restored ? (
            <Added>
              <ReadableValue text={after} beside={before} />
            </Added>
          ) : (
            <Nothing />
          )}
        </span>
      )}
      {note && (
        <span className="block text-xs text-problem">
          {note} {status === "conflict" && "Tick it to overwrite that change."}
        </span>
      )}
    </>
  );
}

export function UndoDialog({ entry }: { entry: Entry }): ReactNode {
  const { previewUndo, undo } = useTrailActions();
  const { run, isPending, failure } = useAction();
  const [revealDialog, follow] = useOutcome();
  const [isOpen, setIsOpen] = useState(false);
  const [preview, setPreview] = useState<UndoPreview>();
  const [fields, setFields] = useState<string[]>([]);
  const isRestore = entry.operation === "delete" || entry.action === "deleted";
  const verb = isRestore ? "Restore" : "Revert";

  function onOpenChange(opens: boolean): void {
    setIsOpen(opens);
    setPreview(undefined);
    if (!opens) return;
    run(
      () => previewUndo(entry.id),
      (loaded) => {
        setPreview(loaded);
        setFields(
          loaded.steps.filter(({ status }) => status === "ready").map(({ field }) => field),
        );
      },
    );
  }

  const confirm = (): void =>
    run(
      () => undo({ entryId: entry.id, fields, fingerprint: preview?.fingerprint ?? "" }),
      (outcome) => {
        setIsOpen(false);
        toast(isRestore ? "Restored" : "Reverted");
        follow(outcome);
      },
    );

  return (
    <>
      <Dialog
        title={isRestore ? "Restore this record?" : "Revert this change?"}
        description="It is recorded as a new entry, in your name, that links to this one."
        trigger={
          <Button>
            <Undo2 /> {verb}…
          </Button>
        }
        isOpen={isOpen}
        onOpenChange={onOpenChange}
      >
        <div className="space-y-3">
          {!preview && isPending && (
            <p role="status" className="text-muted">
              Comparing with the record as it is now…
            </p>
          )}
          {preview?.steps
            .toSorted((a, b) => compareFields(a.field, b.field))
            .map((step) => (
              <label key={step.field} className="flex gap-2.5">
                <input
                  type="checkbox"
                  className="mt-1 size-3.5 shrink-0 accent-accent"
                  disabled={isRestore || step.status === "impossible"}
                  checked={fields.includes(step.field)}
                  onChange={({ target }) =>
                    setFields(
                      target.checked
                        ? [...fields, step.field]
                        : fields.filter((field) => field !== step.field),
                    )
                  }
                />
                <span className="min-w-0">
                  <span className="font-medium">{step.label}</span>
                  <StepValues step={step} />
                </span>
              </label>
            ))}
          {preview?.note && <p className="text-muted">{preview.note}</p>}
          {failure && !isPending && <Problem>{failure.error}</Problem>}
          <div className="flex justify-end gap-2">
            <Button onClick={() => setIsOpen(false)}>Cancel</Button>
            <Button
              variant="primary"
              disabled={!preview || isPending || (!isRestore && fields.length === 0)}
              onClick={confirm}
            >
              {verb}
            </Button>
          </div>
        </div>
      </Dialog>
      {revealDialog}
    </>
  );
}
