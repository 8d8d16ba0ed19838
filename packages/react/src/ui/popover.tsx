"use client";

import clsx from "clsx";
import { Popover as Primitive } from "radix-ui";
import type { ReactNode } from "react";
import { Scope } from "./scope";

interface PopoverProps {
  label: string;
  trigger: ReactNode;
  className?: string;
  children: ReactNode;
}

export const ClosePopover = Primitive.Close;

export function Popover({ label, trigger, className, children }: PopoverProps): ReactNode {
  return (
    <Primitive.Root>
      <Primitive.Trigger asChild>{trigger}</Primitive.Trigger>
      <Primitive.Portal>
        <Scope>
          <Primitive.Content
            aria-label={label}
            align="start"
            sideOffset={6}
            collisionPadding={12}
            className={clsx("floating max-w-[calc(100vw-1.5rem)]", className)}
          >
            {children}
          </Primitive.Content>
        </Scope>
      </Primitive.Portal>
    </Primitive.Root>
  );
}
