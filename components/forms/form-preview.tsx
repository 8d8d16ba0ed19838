import clsx from "clsx";
import Link from "next/link";
import { useEffect, useState, type ReactNode } from "react";
import type { ActionResult } from "@/lib/access/action";
import type { FormValues, Preview } from "@/lib/forms/form";
import { Time } from "@/packages/react/src/ui/time";

const TYPING_MS = 500;

export type PreviewAction = (input: {
  resource: string;
  values: FormValues;
}) => Promise<ActionResult<Preview>>;

interface FormPreviewProps {
  resource: string;
  values: FormValues;
  load: PreviewAction;
}

export function FormPreview({ resource, values, load }: FormPreviewProps): ReactNode {
  const asked = JSON.stringify(values);
  const [answer, setAnswer] = useState<Preview & { asked: string }>();

  useEffect(() => {
    let isLatest = true;
    const timer = setTimeout(async () => {
      const result = await load({ resource, values: JSON.parse(asked) }).catch(() => undefined);
      const [fault = result?.ok === false ? result.error : "The server did not answer."] =
        result?.ok === false ? Object.values(result.fields ?? {}) : [];
      if (isLatest)
        setAnswer({ asked, ...(result?.ok ? result.value : { summary: fault, items: [] }) });
    }, TYPING_MS);
    return () => {
      isLatest = false;
      clearTimeout(timer);
    };
  }, [asked, load, resource]);

  const isStale = answer?.asked !== asked;
  return (
    <section aria-label="Preview" aria-busy={isStale} className="rounded-lg bg-subtle px-3 py-2.5">
      <p role="status" className={clsx(isStale && "text-muted")}>
        {answer?.summary ?? "Looking at past entries…"}
      </p>
      <ul className="*:mt-1">
        {answer?.items.map(({ at, text, href }) => (
          <li key={href}>
            <Link href={href} target="_blank" prefetch={false} className="link">
              <Time instant={at} show="minute" />
            </Link>
            <span className="text-muted"> · {text}</span>
          </li>
        ))}
      </ul>
    </section>
  );
}
