"use client";

import Link from "next/link";
import type { ReactNode } from "react";
import type { ActionResult } from "@/lib/access/action";
import type { LiftedHold, NewHold } from "@/lib/access/retention-settings";
import { countOf } from "@/lib/audit/describe/words";
import type { Hold } from "@/lib/audit/retention/policy";
import type { FormField } from "@/lib/forms/form";
import { Button } from "@/packages/react/src/ui/button";
import { Time } from "@/packages/react/src/ui/time";
import { withQuery } from "@/packages/react/src/client/with-query";
import { FormDialog } from "../../forms/form-dialog";
import { Card } from "../../ui/card";
import { FEED_PATH } from "../paths";

const KINDS = {
  organization: "The whole organization",
  actor: "What one user did",
  record: "One record's history",
};
const KINDS_FOR_ALL = { ...KINDS, organization: "Every tenant's whole log" };

const REASON: FormField = {
  name: "reason",
  label: "Reason",
  isRequired: true,
  control: { kind: "textarea" },
};
const fieldsWith = (kinds: typeof KINDS): FormField[] => [
  { name: "name", label: "Name", isRequired: true, control: { kind: "text" } },
  {
    name: "kind",
    label: "Covers",
    isRequired: false,
    control: {
      kind: "select",
      options: Object.entries(kinds).map(([value, label]) => ({ value, label })),
    },
  },
  {
    name: "subject",
    label: "User or record",
    hint: "A user's email or id, or the record id that its entries show.",
    isRequired: false,
    control: { kind: "text" },
  },
  REASON,
];

const BLANK = { name: "", reason: "", kind: "organization", subject: "" } satisfies NewHold;

interface HoldsCardProps {
  holds: Hold[];
  /** How many holds on all tenants cover this one too. */
  holdsOnAll: number;
  /** The tenant that an operator has chosen, or `all`. */
  organizationId?: string;
  actions?: {
    place(input: NewHold): Promise<ActionResult<void>>;
    lift(input: LiftedHold): Promise<ActionResult<void>>;
  };
}

function coveredPath({ kind, subject_id }: Hold, tenant: Record<string, string>): string {
  const subject = subject_id && { [kind === "actor" ? "actor" : "resource_id"]: subject_id };
  return withQuery(FEED_PATH, { ...subject, ...tenant });
}

export function HoldsCard({
  holds,
  holdsOnAll,
  organizationId,
  actions,
}: HoldsCardProps): ReactNode {
  const tenant: Record<string, string> = organizationId ? { organization_id: organizationId } : {};
  const isForAll = organizationId === "all";
  const kinds = isForAll ? KINDS_FOR_ALL : KINDS;
  const place = actions && (
    <FormDialog
      title={isForAll ? "Place a legal hold on all tenants" : "Place a legal hold"}
      description="It covers past and future entries until it is lifted."
      trigger={<Button>Place a hold</Button>}
      fields={fieldsWith(kinds)}
      values={BLANK}
      submitLabel="Place hold"
      submit={(values) => actions.place({ ...BLANK, ...values, ...tenant })}
    />
  );
  return (
    <Card
      title={isForAll ? "Legal holds on all tenants" : "Legal holds"}
      description="A hold keeps its entries from cleanup and from erasure."
      actions={place}
    >
      {holdsOnAll > 0 && (
        <p>
          This tenant is under{" "}
          <Link href="/settings/retention" prefetch={false} className="link underline">
            {countOf(holdsOnAll, "hold")} on all tenants
          </Link>
          .
        </p>
      )}
      {holds.length === 0 ? (
        holdsOnAll === 0 && <p className="text-muted">There are none.</p>
      ) : (
        <ul className="divide-y border-t">
          {holds.map((hold) => (
            <li key={hold.id} className="flex items-start gap-4 py-3 last:pb-0">
              <div className="min-w-0 flex-1 wrap-anywhere">
                <div className="font-medium">{hold.name}</div>
                <p>{hold.reason}</p>
                <p className="text-xs text-muted">
                  <Link
                    href={coveredPath(hold, tenant)}
                    prefetch={false}
                    className="link underline"
                  >
                    {kinds[hold.kind]}
                  </Link>
                  , since <Time instant={hold.placed_at.toISOString()} show="day" />
                </p>
              </div>
              {actions && (
                <FormDialog
                  title={`Lift ${hold.name}?`}
                  description="The next cleanup deletes whatever is past the retention period."
                  trigger={<Button aria-label={`Lift ${hold.name}`}>Lift</Button>}
                  fields={[REASON]}
                  submitLabel="Lift hold"
                  submit={(values) =>
                    actions.lift({ id: hold.id, reason: "", ...values, ...tenant })
                  }
                />
              )}
            </li>
          ))}
        </ul>
      )}
    </Card>
  );
}
