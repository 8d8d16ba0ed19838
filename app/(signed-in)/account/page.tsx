import type { Metadata } from "next";
import type { ReactNode } from "react";
import { PasswordForm } from "@/components/shell/password-form";
import { Card } from "@/components/ui/card";
import { Page } from "@/components/ui/page";
import { signedInViewer } from "@/lib/access/current-viewer";
import { actAs } from "@/lib/access/viewer";
import { db, runtime } from "@/lib/db/runtime";
import { changeOwnPassword } from "./actions";

export const metadata: Metadata = { title: "Your account" };

export default async function AccountPage(): Promise<ReactNode> {
  const viewer = await signedInViewer();
  const { actor, userId } = viewer;
  const { allowsPasswords } = runtime().options;
  const user = await actAs(viewer, () => db.user.findUniqueOrThrow({ where: { id: userId } }));
  if (!allowsPasswords || user.passwordHash === null) {
    const why = allowsPasswords
      ? "You sign in with single sign-on. If you need a password too, ask an admin to reset it."
      : "Passwords are turned off here. You sign in with single sign-on.";
    return (
      <Page isNarrow title="Your account" description={actor.email}>
        <Card title="No password to change" description={why} />
      </Page>
    );
  }
  return (
    <Page
      isNarrow
      title="Your account"
      description={`${actor.email}. Changing the password signs you out everywhere else.`}
    >
      <PasswordForm change={changeOwnPassword} />
    </Page>
  );
}
