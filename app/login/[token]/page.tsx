import type { Metadata } from "next";
import type { ReactNode } from "react";
import { Entrance } from "@/components/shell/entrance";
import { LinkSignIn } from "@/components/shell/link-sign-in";

export const metadata: Metadata = { title: "Sign in" };

export default async function SignInLinkPage({
  params,
}: PageProps<"/login/[token]">): Promise<ReactNode> {
  const { token } = await params;
  return (
    <Entrance title="Sign in with a one-time link">
      <LinkSignIn token={token} />
    </Entrance>
  );
}
