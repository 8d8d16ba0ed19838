"use client";

import { signIn } from "next-auth/react";
import type { ReactNode } from "react";
import type { ActionResult } from "@/lib/access/action";
import type { FormField } from "@/lib/forms/form";
import { ActionForm } from "../forms/action-form";
import { Button } from "../../packages/react/src/ui/button";
import { NEW_PASSWORD } from "./password-form";

const NAME: FormField = {
  name: "name",
  label: "Your name",
  isRequired: true,
  control: { kind: "text" },
};

interface JoinFormProps {
  token: string;
  join(input: { token: string; name: string; password: string }): Promise<ActionResult<string>>;
}

export function JoinForm({ token, join }: JoinFormProps): ReactNode {
  return (
    <ActionForm
      fields={[NAME, NEW_PASSWORD]}
      submit={(edits) => join({ token, name: "", password: "", ...edits })}
      onSuccess={(email, { password }) =>
        signIn("credentials", { email, password, redirect: false }).finally(() =>
          location.replace("/"),
        )
      }
      footer={({ isPending }) => (
        <Button type="submit" variant="primary" disabled={isPending} className="h-9 w-full">
          Join
        </Button>
      )}
    />
  );
}
