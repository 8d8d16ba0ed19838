"use client";

import { ChevronsUpDown, KeyRound, LogOut, Monitor, Moon, Sun } from "lucide-react";
import Link from "next/link";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { Avatar } from "../../packages/react/src/ui/avatar";
import { ClosePopover, Popover } from "../../packages/react/src/ui/popover";
import { setPreference } from "../ui/preferences";

const THEMES = [
  { value: "light", label: "Light theme", icon: Sun },
  { value: "dark", label: "Dark theme", icon: Moon },
  { value: "system", label: "System theme", icon: Monitor },
];

async function signOutAndLeave(): Promise<void> {
  const { signOut } = await import("next-auth/react");
  await signOut({ redirect: false });
  // A full load, so that nothing of this user stays in the router's cache.
  location.replace("/login");
}

export function AccountMenu({ name, email }: { name: string; email?: string }): ReactNode {
  const router = useRouter();
  const chooseTheme = (theme: string): void => {
    setPreference("theme", theme);
    router.refresh();
  };
  const trigger = (
    <button type="button" className="menu-item hover:bg-line/60">
      <Avatar name={name} />
      <span className="min-w-0 flex-1">
        <span className="block truncate font-medium">{name}</span>
        <span className="block truncate text-xs text-muted">{email}</span>
      </span>
      <ChevronsUpDown className="size-3.5 text-muted" />
    </button>
  );
  return (
    <Popover
      label="Account"
      trigger={trigger}
      className="w-52 p-1 [&_svg]:size-4 [&_svg]:text-muted"
    >
      {THEMES.map(({ value, label, icon: Icon }) => (
        <button key={value} type="button" className="menu-item" onClick={() => chooseTheme(value)}>
          <Icon /> {label}
        </button>
      ))}
      <hr className="my-1" />
      <ClosePopover asChild>
        <Link href="/account" prefetch={false} className="menu-item">
          <KeyRound /> Your account
        </Link>
      </ClosePopover>
      <button type="button" className="menu-item" onClick={signOutAndLeave}>
        <LogOut /> Sign out
      </button>
    </Popover>
  );
}
