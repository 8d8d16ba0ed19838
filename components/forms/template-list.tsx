import Link from "next/link";
import type { ReactNode } from "react";
import { can, type Viewer } from "@/lib/access/viewer";
import { permissionFor, type Resource } from "@/lib/forms/resource";
import { withQuery } from "@/packages/react/src/client/with-query";

/** Each opens the form of a new record, filled in. */
export function TemplateList({
  viewer,
  resource,
}: {
  viewer: Viewer;
  resource: Resource;
}): ReactNode {
  if (!resource.templates || !can(viewer, permissionFor(resource, "write"))) return null;
  return (
    <section aria-labelledby="ready-made" className="mt-8">
      <h2 id="ready-made" className="mb-3 text-base font-semibold">
        Start from a ready-made {resource.singular}
      </h2>
      <ul className="grid gap-3 sm:grid-cols-2 xl:grid-cols-3">
        {resource.templates(viewer).map(({ name, description, values }) => (
          <li key={name}>
            <Link
              href={withQuery(`/${resource.path}/new`, { name, ...values })}
              prefetch={false}
              className="block h-full rounded-lg border p-3 hover:bg-subtle"
            >
              <span className="font-medium">{name}</span>
              <span className="mt-0.5 block text-muted">{description}</span>
            </Link>
          </li>
        ))}
      </ul>
    </section>
  );
}
