import type { ReactNode } from "react";
import { runtime } from "@/lib/db/runtime";
import { SingleSignOnButton } from "./single-sign-on-button";

interface SignInMethodsProps {
  next: string;
  inviteToken?: string;
  /** The form that takes a password. */
  children: ReactNode;
}

/** Single sign-on, the password form or both, as the settings say. */
export function SignInMethods({ children, ...target }: SignInMethodsProps): ReactNode {
  const { oidc, allowsPasswords, publicUrl } = runtime().options;
  if (!oidc) return children;
  return (
    <>
      <SingleSignOnButton {...target} publicUrl={publicUrl} isOnlyWay={!allowsPasswords} />
      {allowsPasswords && (
        <>
          <p className="my-4 flex items-center gap-3 text-muted before:flex-1 before:border-t before:border-line after:flex-1 after:border-t after:border-line">
            or
          </p>
          {children}
        </>
      )}
    </>
  );
}
