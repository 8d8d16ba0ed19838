import { useCallback, useEffect, useState, type ReactNode } from "react";
import { Card } from "@/components/ui/card";
import type { CustomerStream } from "@/lib/admin/customer-streams";
import { bodyOf } from "@/packages/react/src/client/client";
import { Button } from "@/packages/react/src/ui/button";
import { Problem } from "@/packages/react/src/ui/problem";
import { StreamForm } from "./stream-form";

function statusOf({ last_error: error, delivered_at: at }: CustomerStream): string {
  return error ?? (at ? `Last delivery: ${new Date(at).toLocaleString()}` : "Nothing sent yet");
}

export function CustomerStreams({ token }: { token: string }): ReactNode {
  const [streams, setStreams] = useState<CustomerStream[]>();
  const [outcome, setOutcome] = useState<{ isBusy?: boolean; error?: string; note?: string }>({});

  const call = useCallback(
    async <Body,>(method: string, path: string, body?: object): Promise<Body> => {
      const headers = { Authorization: `Bearer ${token}` };
      const request = { method, headers, body: JSON.stringify(body) };
      return bodyOf<Body>(
        await fetch(`/api/audit-logs/streams${path}`, request).catch(() => undefined),
      );
    },
    [token],
  );
  const load = useCallback(
    () =>
      call<{ streams: CustomerStream[] }>("GET", "").then(
        (answer) => setStreams(answer.streams),
        ({ message }: Error) => setOutcome((earlier) => ({ ...earlier, error: message })),
      ),
    [call],
  );
  useEffect(() => void load(), [load]);

  /** Says whether it was done. */
  async function change(done: string, ...request: Parameters<typeof call>): Promise<boolean> {
    setOutcome({ isBusy: true });
    try {
      const { signing_secret: secret } = await call<CustomerStream>(...request);
      setOutcome({
        note: secret
          ? `${done} Copy the stream's signing secret, which is shown only once: ${secret}`
          : done,
      });
      await load();
      return true;
    } catch (error) {
      setOutcome({ error: (error as Error).message });
      return false;
    }
  }

  return (
    <Card
      title="Log streams"
      description="Send new entries to your own systems, in order and at least once."
    >
      {streams?.length === 0 && <p className="text-muted">There are no streams yet.</p>}
      <ul className="divide-y empty:hidden">
        {streams?.map((stream) => (
          <li key={stream.id} className="flex flex-wrap items-center gap-2 py-2">
            <div className="min-w-0 flex-1 basis-56 wrap-anywhere">
              <span className="font-medium">{stream.name}</span>{" "}
              <span className="text-muted">{stream.url}</span>
              <p className={stream.last_error ? "text-problem" : "text-muted"}>
                {statusOf(stream)}
              </p>
              {stream.last_shortened_id && (
                <p className="text-muted">
                  The entry {stream.last_shortened_id} was too large, and went without its values.
                </p>
              )}
            </div>
            {stream.status === "paused" && (
              <Button
                disabled={outcome.isBusy}
                onClick={() => change("The stream goes on.", "POST", `/${stream.id}/resume`)}
              >
                Resume
              </Button>
            )}
            {stream.kind === "webhook" && (
              <Button
                disabled={outcome.isBusy}
                onClick={() =>
                  change("The old secret signs too for 24 hours.", "POST", `/${stream.id}/rotate`)
                }
              >
                Rotate secret
              </Button>
            )}
            <Button
              disabled={outcome.isBusy}
              onClick={() => change("The test arrived.", "POST", `/${stream.id}/test`)}
            >
              Send a test
            </Button>
            <Button
              disabled={outcome.isBusy}
              onClick={() => change("The stream is deleted.", "DELETE", `/${stream.id}`)}
            >
              Delete
            </Button>
          </li>
        ))}
      </ul>
      {outcome.error && <Problem>{outcome.error}</Problem>}
      <p role="status" className="rounded-md bg-accent-soft px-3 py-2 wrap-anywhere empty:hidden">
        {outcome.note}
      </p>
      <StreamForm
        isBusy={outcome.isBusy}
        add={(fields) => change("The stream is added.", "POST", "", fields)}
      />
    </Card>
  );
}
