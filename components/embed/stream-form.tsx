import { useState, type FormEvent, type ReactNode } from "react";
import { Button } from "@/packages/react/src/ui/button";

interface StreamFormProps {
  isBusy?: boolean;
  /** Says whether the stream was added. */
  add(fields: object): Promise<boolean>;
}

const LABEL = "grid min-w-0 gap-1";

const KINDS = {
  webhook: { label: "Standard Webhooks", example: "https://", credential: undefined },
  splunk: { label: "Splunk HTTP Event Collector", example: "https://", credential: "Splunk token" },
  datadog: {
    label: "Datadog",
    example: "https://http-intake.logs.datadoghq.com",
    credential: "API key",
  },
  s3: {
    label: "S3-compatible storage",
    example: "https://bucket.s3.amazonaws.com/prefix",
    credential: "Secret access key",
  },
};

type Kind = keyof typeof KINDS;

/** The API takes no empty text, and days as a number. */
function fieldsOf(form: HTMLFormElement): object {
  const filled = [...new FormData(form)].filter(([, value]) => value !== "");
  return Object.fromEntries(
    filled.map(([name, value]) => [name, name === "lock_days" ? Number(value) : value]),
  );
}

export function StreamForm({ isBusy, add }: StreamFormProps): ReactNode {
  const [kind, setKind] = useState<Kind>("webhook");
  const [lockMode, setLockMode] = useState("");
  const { example, credential } = KINDS[kind];

  async function submit(event: FormEvent<HTMLFormElement>): Promise<void> {
    event.preventDefault();
    const form = event.currentTarget;
    if (!(await add(fieldsOf(form)))) return;
    form.reset();
    setKind("webhook");
    setLockMode("");
  }

  return (
    <form onSubmit={submit} className="grid items-end gap-3 sm:grid-cols-2 lg:grid-cols-4">
      <label className={LABEL}>
        Name
        <input name="name" required maxLength={200} className="input" />
      </label>
      <label className={LABEL}>
        Receiver
        <select
          name="kind"
          onChange={({ target }) => setKind(target.value as Kind)}
          className="input"
        >
          {Object.entries(KINDS).map(([value, { label }]) => (
            <option key={value} value={value}>
              {label}
            </option>
          ))}
        </select>
      </label>
      <label className={`${LABEL} sm:col-span-2`}>
        URL
        <input name="url" type="url" required placeholder={example} className="input" />
      </label>
      {kind === "s3" && (
        <>
          <label className={LABEL}>
            Region
            <input name="region" placeholder="From the URL, or us-east-1" className="input" />
          </label>
          <label className={LABEL}>
            Access key ID
            <input name="access_key_id" required autoComplete="off" className="input" />
          </label>
        </>
      )}
      {credential && (
        // The key clears it, so that one receiver's secret is not sent to another.
        <label key={kind} className={LABEL}>
          {credential}
          <input name="credential" type="password" required autoComplete="off" className="input" />
        </label>
      )}
      {kind === "s3" ? (
        <label className={LABEL}>
          Object Lock
          <select
            name="lock_mode"
            value={lockMode}
            onChange={({ target }) => setLockMode(target.value)}
            className="input"
          >
            <option value="">None</option>
            <option value="governance">Governance</option>
            <option value="compliance">Compliance</option>
          </select>
        </label>
      ) : (
        <label className={LABEL}>
          Format
          <select key="format" name="format" className="input">
            <option value="json">JSON</option>
            <option value="ocsf">OCSF</option>
          </select>
        </label>
      )}
      {kind === "s3" && lockMode && (
        <label className={LABEL}>
          Days locked
          <input name="lock_days" type="number" required min={1} className="input" />
        </label>
      )}
      <Button type="submit" variant="primary" disabled={isBusy} className="justify-self-start">
        Add stream
      </Button>
    </form>
  );
}
