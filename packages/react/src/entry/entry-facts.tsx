import type { ReactNode } from "react";
import { recordName } from "../../../../lib/audit/describe/record-name";
import { moduleLabel, toLabel, typeWords } from "../../../../lib/audit/describe/words";
import type { Tenant } from "../../../../lib/audit/read/tenants";
import { useFeedTarget } from "../feed/filter-state";
import { useTrail, useLabels, Go } from "../trail";
import type { Entry, Json } from "../types";
import { Time, ZoneName } from "../ui/time";
import { browserName } from "./browser-name";

type Fact = [label: string, value: ReactNode];

function Code({ children }: { children: string }): ReactNode {
  return <code className="text-xs">{children}</code>;
}

const code = (text: string | null): ReactNode => text && <Code>{text}</Code>;

function Browser({ userAgent }: { userAgent: string }): ReactNode {
  const name = browserName(userAgent);
  if (!name) return userAgent;
  return (
    <details>
      <summary className="cursor-pointer">{name}</summary>
      <Code>{userAgent}</Code>
    </details>
  );
}

function detailText(value: Json): string {
  if (Array.isArray(value)) return value.map(detailText).join(", ");
  if (value === null || typeof value !== "object") return String(value ?? "");
  return Object.entries(value)
    .map(([key, member]) => `${key}: ${detailText(member)}`)
    .join("\n");
}

function FactList({ title, facts }: { title: string; facts: Fact[] }): ReactNode {
  return (
    <section>
      <h2 className="mb-2 font-semibold">{title}</h2>
      <dl className="grid grid-cols-[6.5rem_1fr] gap-x-3 gap-y-1.5">
        {facts
          .filter(([, value]) => value)
          .map(([label, value]) => (
            <div key={label} className="contents">
              <dt className="text-muted">{label}</dt>
              <dd className="min-w-0 wrap-anywhere whitespace-pre-line">{value}</dd>
            </div>
          ))}
      </dl>
    </section>
  );
}

interface EntryFactsProps {
  entry: Entry;
  recordHref?: string;
  tenant?: Tenant;
  linksParents?: boolean;
}

function Parents({ entry, tenant, linksParents }: EntryFactsProps): ReactNode {
  const { pages, labels } = useTrail();
  const { type } = useLabels();
  const feedWith = useFeedTarget();
  const words = labels?.types ? type : typeWords;
  return entry.parents.map(({ resource_type, resource_id, resource_name }, index) => {
    const text = `${resource_name ?? resource_id} (${words(resource_type)})`;
    const record = { resource_type, resource_id, ...(tenant && { organization_id: tenant.id }) };
    return (
      <div key={index}>
        {linksParents ? (
          <Go to={pages?.history(record) ?? feedWith(record)} className="text-left link">
            {text}
          </Go>
        ) : (
          text
        )}
      </div>
    );
  });
}

export function EntryFacts(props: EntryFactsProps): ReactNode {
  const { entry, recordHref, tenant } = props;
  const { metadata } = entry;
  const name = recordName(entry);
  return (
    <div className="@container">
      <div className="grid gap-6 @2xl:grid-cols-2">
        <FactList
          title="Entry"
          facts={[
            [
              "Time",
              <>
                <Time instant={entry.created_at} show="exact" /> <ZoneName />
              </>,
            ],
            ["Tenant", tenant && <bdi key="">{tenant.name}</bdi>],
            [
              "Record",
              recordHref ? (
                <Go to={recordHref} className="link">
                  {name}
                </Go>
              ) : (
                name
              ),
            ],
            [
              "Said to be at",
              entry.occurred_at && <Time key="" instant={entry.occurred_at} show="exact" />,
            ],
            ["Record id", code(entry.resource_id)],
            ["Also concerns", entry.parents.length > 0 && <Parents key="" {...props} />],
            ["Event", code(entry.event)],
            ["Module", moduleLabel(entry.module)],
            ["Approval", entry.approval_status && toLabel(entry.approval_status)],
            ["Retention then", entry.retention_days && `${entry.retention_days} days`],
            ["Entry id", code(entry.id)],
            ...Object.entries(metadata.details ?? {})
              .filter(([key]) => key !== "undoes")
              .map(([key, value]): Fact => [toLabel(key), detailText(value)]),
          ]}
        />
        <FactList
          title="Request"
          facts={[
            ["Actor", entry.user_name],
            ["Email", entry.user_email],
            ["Role", entry.user_role],
            ["Actor type", toLabel(entry.actor_type)],
            ["Impersonated by", entry.impersonator_name],
            ["IP address", code(metadata.ip)],
            [
              "Place",
              [metadata.city, metadata.region, metadata.country].filter(Boolean).join(", "),
            ],
            ["Browser", metadata.user_agent && <Browser key="" userAgent={metadata.user_agent} />],
            ["Request id", code(metadata.request_id)],
            ["Session id", code(metadata.session_id)],
            ["Database role", code(metadata.database_role)],
          ]}
        />
      </div>
    </div>
  );
}
