"use client";

import clsx from "clsx";
import { X } from "lucide-react";
import { Dialog as Primitive } from "radix-ui";
import type { ReactNode } from "react";
import { buttonClass } from "./button";
import { Scope } from "./scope";

interface DialogProps {
  title: string;
  description: ReactNode;
  trigger?: ReactNode;
  isOpen: boolean;
  /** For a table. It gets a button to close it, as it has no Cancel. */
  isWide?: boolean;
  onOpenChange(isOpen: boolean): void;
  /** Puts the focus back, for a dialog that has no trigger to return it to. */
  returnFocus?(): void;
  children: ReactNode;
}

export function Dialog({
  title,
  description,
  trigger,
  isOpen,
  isWide,
  onOpenChange,
  returnFocus,
  children,
}: DialogProps): ReactNode {
  return (
    <Primitive.Root open={isOpen} onOpenChange={onOpenChange}>
      {trigger && <Primitive.Trigger asChild>{trigger}</Primitive.Trigger>}
      <Primitive.Portal>
        <Scope>
          <Primitive.Overlay className="fixed inset-0 z-50 bg-scrim" />
          <Primitive.Content
            onCloseAutoFocus={returnFocus}
            className={clsx(
              "fixed top-[10dvh] left-1/2 floating max-h-[82dvh] w-[calc(100vw-1.5rem)] -translate-x-1/2 overflow-y-auto p-4 sm:p-5",
              isWide ? "max-w-3xl" : "max-w-lg",
            )}
          >
            {isWide && (
              <Primitive.Close
                aria-label="Close"
                className={`${buttonClass("ghost", true)} float-right -mt-1`}
              >
                <X />
              </Primitive.Close>
            )}
            <Primitive.Title className="text-base font-semibold wrap-anywhere">
              {title}
            </Primitive.Title>
            <Primitive.Description className="mt-1 mb-4 text-muted">
              {description}
            </Primitive.Description>
            {children}
          </Primitive.Content>
        </Scope>
      </Primitive.Portal>
    </Primitive.Root>
  );
}
