import { ChevronLeft, ChevronRight } from "lucide-react";
import type { ReactNode } from "react";
import { Go, type Target } from "../trail";
import { Button, buttonClass } from "./button";

interface Step {
  label: string;
  href: Target | undefined;
}

function StepLink({ href, children }: { href?: Target; children: ReactNode }): ReactNode {
  if (!href) return <Button disabled>{children}</Button>;
  return (
    <Go to={href} className={buttonClass()}>
      {children}
    </Go>
  );
}

export function Pager({
  previous,
  next,
  children,
}: {
  previous: Step;
  next: Step;
  children: ReactNode;
}): ReactNode {
  return (
    <nav aria-label="Pages" className="mt-3 flex items-center gap-2">
      <p className="mr-auto text-muted">{children}</p>
      <StepLink href={previous.href}>
        <ChevronLeft /> {previous.label}
      </StepLink>
      <StepLink href={next.href}>
        {next.label} <ChevronRight />
      </StepLink>
    </nav>
  );
}
