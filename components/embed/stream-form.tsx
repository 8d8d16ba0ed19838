import { useState, type FormEvent, type ReactNode } from "react";
import { Button } from "@/packages/react/src/ui/button";

interface StreamFormProps {
  isBusy?: boolean;
  /** Says whether the stream was added. */
  add(fields: object): Promise<boolean>;
}

const LABEL = "grid flex-1 basis-44 gap-1";

export function StreamForm({ isBusy, add }: StreamFormProps): ReactNode {
  const [kind, setKind] = useState("webhook");

  async function submit(event: FormEvent<HTMLFormElement>): Promise<void> {
    event.preventDefault();
    const form = event.currentTarget;
    if (!(await add(Object.fromEntries(new FormData(form))))) return;
    form.reset();
    setKind("webhook");
  }

  return (
    <form onSubmit={submit} className="flex flex-wrap items-end gap-3">
      <label className={LABEL}>
        Name
        <input name="name" required maxLength={200} className="input" />
      </label>
      <label className={LABEL}>
        URL
        <input name="url" type="url" required placeholder="https://" className="input" />
      </label>
      <label className={LABEL}>
        Receiver
        <select name="kind" onChange={({ target }) => setKind(target.value)} className="input">
          <option value="webhook">Standard Webhooks</option>
          <option value="splunk">Splunk HTTP Event Collector</option>
        </select>
      </label>
      {kind === "splunk" && (
        <label className={LABEL}>
          Splunk token
          <input name="credential" type="password" required autoComplete="off" className="input" />
        </label>
      )}
      <label className={LABEL}>
        Format
        <select name="format" className="input">
          <option value="json">JSON</option>
          <option value="ocsf">OCSF</option>
        </select>
      </label>
      <Button type="submit" variant="primary" disabled={isBusy}>
        Add stream
      </Button>
    </form>
  );
}
