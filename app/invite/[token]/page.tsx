import type { Metadata } from "next";
import type { ReactNode } from "react";
import { Entrance } from "@/components/shell/entrance";
import { JoinForm } from "@/components/shell/join-form";
import { SignInMethods } from "@/components/shell/sign-in-methods";
import { findOpenInvite } from "@/lib/access/invites";
import { join } from "./actions";

export const metadata: Metadata = { title: "Invitation" };

export default async function InvitePage({
  params,
}: PageProps<"/invite/[token]">): Promise<ReactNode> {
  const { token } = await params;
  const invite = await findOpenInvite(token);
  if (!invite) {
    return (
      <Entrance title="This link no longer works">
        <p className="text-muted">
          The invitation has expired, was revoked or was used already. Ask for a new one.
        </p>
      </Entrance>
    );
  }
  return (
    <Entrance title={`Join ${invite.organization.name}`}>
      <p className="mb-4 wrap-anywhere text-muted">You will sign in as {invite.email}.</p>
      <SignInMethods next="/" inviteToken={token}>
        <JoinForm token={token} join={join} />
      </SignInMethods>
    </Entrance>
  );
}
