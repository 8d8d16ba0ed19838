"use client";

import { Copy } from "lucide-react";
import { useRouter } from "next/navigation";
import { useState, type ReactNode } from "react";
import { toast } from "sonner";
import type { Outcome, Reveal } from "@/lib/forms/form";
import { Button } from "../../packages/react/src/ui/button";
import { Dialog } from "../../packages/react/src/ui/dialog";

async function copy(text: string): Promise<void> {
  try {
    await navigator.clipboard.writeText(text);
    toast("Copied");
  } catch {
    toast("Your browser did not allow copying. Select the text instead.");
  }
}

function RevealDialog({ reveal, onClose }: { reveal: Reveal; onClose(): void }): ReactNode {
  const text = (reveal.isPath ? location.origin : "") + reveal.value;
  return (
    <Dialog
      title={reveal.title}
      description={`It is shown only this once. ${reveal.note}`}
      isOpen
      onOpenChange={onClose}
    >
      <output className="block rounded-md bg-subtle p-3 font-mono text-xs break-all select-all">
        {text}
      </output>
      <div className="mt-4 flex justify-end gap-2">
        <Button onClick={() => copy(text)}>
          <Copy /> Copy
        </Button>
        <Button variant="primary" onClick={onClose}>
          Done
        </Button>
      </div>
    </Dialog>
  );
}

/** Follows up a save or a command: shows its secret, if it has one, and then goes where it leads. */
export function useOutcome(): [dialog: ReactNode, follow: (outcome: Outcome) => void] {
  const router = useRouter();
  const [held, setHeld] = useState<Outcome>();

  function leave({ goTo, changesViewer }: Outcome): void {
    setHeld(undefined);
    if (goTo && changesViewer) location.assign(goTo);
    else if (goTo) router.push(goTo);
  }

  return [
    held?.reveal && <RevealDialog reveal={held.reveal} onClose={() => leave(held)} />,
    (outcome) => (outcome.reveal ? setHeld(outcome) : leave(outcome)),
  ];
}
