"use client";

import Link from "next/link";
import type { ReactNode } from "react";
import type { ActionResult } from "@/lib/access/action";
import type { Hold } from "@/lib/audit/retention/policy";
import type { FormField } from "@/lib/forms/form";
import { FormDialog } from "../../forms/form-dialog";
import { Button } from "../../ui/button";
import { Card } from "../../ui/card";
import { Time } from "../../ui/time";
import { FEED_PATH, withQuery } from "../paths";

const KINDS = {
  organization: "The whole organization",
  actor: "What one user did",
  record: "One record's history",
};

const REASON: FormField = {
  name: "reason",
  label: "Reason",
  isRequired: true,
  control: { kind: "textarea" },
};
const FIELDS: FormField[] = [
  { name: "name", label: "Name", isRequired: true, control: { kind: "text" } },
  {
    name: "kind",
    label: "Covers",
    isRequired: false,
    control: {
      kind: "select",
      options: Object.entries(KINDS).map(([value, label]) => ({ value, label })),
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

type NewHold = { name: string; reason: string; kind: Hold["kind"]; subject: string };

const BLANK: NewHold = { name: "", reason: "", kind: "organization", subject: "" };

interface HoldsCardProps {
  holds: Hold[];
  actions?: {
    place(input: NewHold): Promise<ActionResult<void>>;
    lift(input: { id: string; reason: string }): Promise<ActionResult<void>>;
  };
}

function coveredPath({ kind, subject_id }: Hold): string {
  return subject_id
    ? withQuery(FEED_PATH, { [kind === "actor" ? "actor" : "resource_id"]: subject_id })
    : FEED_PATH;
}

export function HoldsCard({ holds, actions }: HoldsCardProps): ReactNode {
  const place = actions && (
    <FormDialog
      title="Place a legal hold"
      description="It covers past and future entries until it is lifted."
      trigger={<Button>Place a hold</Button>}
      fields={FIELDS}
      values={BLANK}
      submitLabel="Place hold"
      submit={(values) => actions.place({ ...BLANK, ...values })}
    />
  );
  return (
    <Card
      title="Legal holds"
      description="A hold keeps its entries from cleanup and from erasure."
      actions={place}
    >
      {holds.length === 0 ? (
        <p className="text-muted">There are none.</p>
      ) : (
        <ul className="divide-y border-t">
          {holds.map((hold) => (
            <li key={hold.id} className="flex items-start gap-4 py-3 last:pb-0">
              <div className="min-w-0 flex-1 wrap-anywhere">
                <div className="font-medium">{hold.name}</div>
                <p>{hold.reason}</p>
                <p className="text-xs text-muted">
                  <Link href={coveredPath(hold)} prefetch={false} className="link underline">
                    {KINDS[hold.kind]}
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
                  submit={(values) => actions.lift({ id: hold.id, reason: "", ...values })}
                />
              )}
            </li>
          ))}
        </ul>
      )}
    </Card>
  );
}
