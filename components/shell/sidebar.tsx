import type { ReactNode } from "react";
import type { Viewer } from "@/lib/access/viewer";
import { AccountMenu } from "./account-menu";
import { Logo } from "./logo";
import { NavLink } from "./nav-link";
import { destinationsOf, sectionsOf } from "./navigation";
import { SidebarFrame } from "./sidebar-frame";

export async function Sidebar({ viewer }: { viewer: Viewer }): Promise<ReactNode> {
  const destinations = await destinationsOf(viewer);
  const sections = sectionsOf(destinations);
  const brand = (
    <div className="flex min-w-0 items-center gap-2.5">
      <Logo size={26} />
      <div className="min-w-0 leading-4">
        <div className="truncate font-semibold">{viewer.organizations[0]?.name}</div>
        <div className="text-xs text-muted">Trailbook</div>
      </div>
    </div>
  );
  return (
    <SidebarFrame brand={brand}>
      <nav aria-label="Main" className="flex-1 space-y-4 overflow-y-auto p-2">
        {sections.map((section) => (
          <div key={section} role="group" aria-label={section} className="space-y-px">
            <div className="px-2 pb-1 text-xs font-medium text-muted">{section}</div>
            {destinations
              .filter((destination) => destination.section === section)
              .map(({ href, covers, label, icon: Icon }) => (
                <NavLink key={href} href={href} covers={covers}>
                  <Icon /> {label}
                </NavLink>
              ))}
          </div>
        ))}
      </nav>
      <div className="border-t p-2">
        <AccountMenu name={viewer.actor.name} email={viewer.actor.email} />
      </div>
    </SidebarFrame>
  );
}
