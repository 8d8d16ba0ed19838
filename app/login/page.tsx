import type { Metadata } from "next";
import { redirect } from "next/navigation";
import type { ReactNode } from "react";
import { Entrance } from "@/components/shell/entrance";
import { LoginForm } from "@/components/shell/login-form";
import { SignInMethods } from "@/components/shell/sign-in-methods";
import { currentViewer } from "@/lib/access/current-viewer";
import { localPath } from "@/lib/access/local-path";
import { problemMessage } from "@/lib/access/single-sign-on/problems";
import { Problem } from "@/packages/react/src/ui/problem";

export const metadata: Metadata = { title: "Sign in" };

export default async function LoginPage({ searchParams }: PageProps<"/login">): Promise<ReactNode> {
  const { next: wanted, error } = await searchParams;
  const next = localPath(wanted);
  // Someone who is signed in can still be refused an invitation, and should be told why.
  if (!error && (await currentViewer())) redirect(next);
  return (
    <Entrance title="Sign in to Trailbook">
      {error && (
        <div className="mb-4">
          <Problem>{problemMessage(error)}</Problem>
        </div>
      )}
      <SignInMethods next={next}>
        <LoginForm next={next} />
      </SignInMethods>
    </Entrance>
  );
}
