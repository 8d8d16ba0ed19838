"use client";

// On the browser's own top layer. Radix's popover would be a third of the activity panel's size.

import clsx from "clsx";
import {
  cloneElement,
  createContext,
  useCallback,
  useContext,
  useLayoutEffect,
  useRef,
  useState,
  type ComponentPropsWithoutRef,
  type MouseEvent,
  type ReactElement,
  type ReactNode,
} from "react";

const GAP_PX = 6;
const EDGE_PX = 12;

type ButtonProps = ComponentPropsWithoutRef<"button">;

const CloseContext = createContext<(() => void) | undefined>(undefined);

/** A button that closes the popover around it. With `asChild`, its one child does so instead. */
export function ClosePopover({
  asChild,
  ...props
}: ButtonProps & { asChild?: boolean }): ReactNode {
  const close = useContext(CloseContext);
  const control = (
    asChild ? props.children : <button type="button" {...props} />
  ) as ReactElement<ButtonProps>;
  return cloneElement(control, {
    onClick(event: MouseEvent<HTMLButtonElement>) {
      control.props.onClick?.(event);
      close?.();
    },
  });
}

/** Under its trigger, or above it if only that fits, and always on the screen. */
function place(panel: HTMLElement, anchor: HTMLElement): void {
  const { top, bottom, left } = anchor.getBoundingClientRect();
  const { clientWidth } = document.documentElement;
  const [below, above] = [bottom + GAP_PX, top - GAP_PX - panel.offsetHeight];
  const isAbove = below + panel.offsetHeight > innerHeight - EDGE_PX && above >= EDGE_PX;
  panel.style.top = `${isAbove ? above : below}px`;
  panel.style.left = `${Math.max(EDGE_PX, Math.min(left, clientWidth - EDGE_PX - panel.offsetWidth))}px`;
}

interface PanelProps extends Omit<PopoverProps, "trigger"> {
  anchor: HTMLElement;
  hide(): void;
}

function Panel({ label, className, anchor, hide, children }: PanelProps): ReactNode {
  const ref = useRef<HTMLDivElement>(null);
  const close = useCallback(() => {
    anchor.focus({ preventScroll: true });
    hide();
  }, [anchor, hide]);

  useLayoutEffect(() => {
    const panel = ref.current;
    if (!panel) return;
    const follow = (): void => place(panel, anchor);
    const hideIfOutside = ({ target }: Event): void => {
      if (target instanceof Node && !panel.contains(target) && !anchor.contains(target)) hide();
    };
    const closeOnEscape = (event: KeyboardEvent): void => {
      if (event.key !== "Escape") return;
      // Or a dialog around it would close too.
      event.preventDefault();
      close();
    };
    panel.togglePopover(true);
    follow();
    (panel.querySelector<HTMLElement>("input, button:enabled") ?? panel).focus({
      preventScroll: true,
    });

    const listening = new AbortController();
    const options = { capture: true, signal: listening.signal };
    for (const name of ["scroll", "resize"]) addEventListener(name, follow, options);
    for (const name of ["pointerdown", "focusin"]) addEventListener(name, hideIfOutside, options);
    addEventListener("keydown", closeOnEscape, options);
    const sizes = new ResizeObserver(follow);
    for (const element of [panel, anchor]) sizes.observe(element);
    return () => {
      listening.abort();
      sizes.disconnect();
    };
  }, [anchor, hide, close]);

  return (
    <div
      ref={ref}
      popover="manual"
      role="dialog"
      aria-label={label}
      tabIndex={-1}
      className={clsx(
        "fixed inset-auto floating max-w-[calc(100vw-1.5rem)] text-left text-sm font-normal text-ink",
        className,
      )}
    >
      <CloseContext.Provider value={close}>{children}</CloseContext.Provider>
    </div>
  );
}

interface PopoverProps {
  label: string;
  trigger: ReactElement<ButtonProps>;
  className?: string;
  children: ReactNode;
}

export function Popover({ trigger, ...props }: PopoverProps): ReactNode {
  const [anchor, setAnchor] = useState<HTMLElement>();
  const hide = useCallback(() => setAnchor(undefined), []);
  return (
    <>
      {cloneElement(trigger, {
        "aria-haspopup": "dialog",
        "aria-expanded": anchor !== undefined,
        onClick: ({ currentTarget }) => setAnchor(anchor ? undefined : currentTarget),
      })}
      {anchor && <Panel {...props} anchor={anchor} hide={hide} />}
    </>
  );
}
