import Link from "next/link";
import type { ReactNode } from "react";
import { can, type Viewer } from "@/lib/access/viewer";
import type { PageLink } from "@/lib/forms/resource";
import { buttonClass } from "../../packages/react/src/ui/button";

export function PageLinks({
  viewer,
  links = [],
}: {
  viewer: Viewer;
  links?: PageLink[];
}): ReactNode {
  return links
    .filter(({ permission }) => can(viewer, permission))
    .map(({ label, href, isDownload }) =>
      isDownload ? (
        <a key={href} href={href} download className={buttonClass()}>
          {label}
        </a>
      ) : (
        <Link key={href} href={href} prefetch={false} className={buttonClass()}>
          {label}
        </Link>
      ),
    );
}
