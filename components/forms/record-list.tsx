import { Search } from "lucide-react";
import Form from "next/form";
import type { ReactNode } from "react";
import { actAs, type Viewer } from "@/lib/access/viewer";
import { formFields, listRecords, PAGE_SIZE } from "@/lib/forms/read-records";
import type { Resource } from "@/lib/forms/resource";
import { EmptyState } from "@/packages/react/src/ui/empty-state";
import { Pager } from "@/packages/react/src/ui/pager";
import { withQuery } from "@/packages/react/src/client/with-query";
import { LinkTabs } from "../ui/link-tabs";
import { RecordTable } from "./record-table";

const MAX_PAGE = 1_000_000;

interface RecordListProps {
  viewer: Viewer;
  resource: Resource;
  address: URLSearchParams;
}

export async function RecordList({
  viewer,
  resource,
  address,
}: RecordListProps): Promise<ReactNode> {
  const search = address.get("q")?.trim() ?? "";
  const page = Math.min(Math.max(parseInt(address.get("page") ?? "") || 1, 1), MAX_PAGE);
  const isTrash = address.get("show") === "deleted";
  const { records, total } = await actAs(viewer, () =>
    listRecords(resource, { search, page, isTrash }),
  );
  const use = { viewer, records: records.map(({ values }) => values), isReadOnly: true };
  const fields = await actAs(viewer, () => formFields(resource.fields, use));
  const columns = (resource.columns ?? []).flatMap((column) =>
    fields.filter(({ name }) => name === column),
  );
  const path = `/${resource.path}`;
  const trashPath = `${path}?show=deleted`;
  const pageAt = (number: number): string | undefined =>
    number >= 1 && (number - 1) * PAGE_SIZE < total
      ? withQuery(path, { ...Object.fromEntries(address), page: String(number) })
      : undefined;
  const first = (page - 1) * PAGE_SIZE;
  return (
    <>
      {resource.hasTrash && (
        <LinkTabs
          label="Views"
          current={isTrash ? trashPath : path}
          tabs={[
            { href: path, label: "Current" },
            { href: trashPath, label: "Deleted" },
          ]}
        />
      )}
      <Form action={path} role="search" className="relative mb-3 sm:w-64">
        <Search className="pointer-events-none absolute top-1/2 left-2.5 size-3.5 -translate-y-1/2 text-muted" />
        <input
          key={search}
          type="search"
          name="q"
          defaultValue={search}
          aria-label={`Search ${resource.plural}`}
          placeholder="Search…"
          className="input pl-8"
        />
        {isTrash && <input type="hidden" name="show" value="deleted" />}
      </Form>
      {records.length === 0 ? (
        <EmptyState icon={resource.icon} title="Nothing here">
          {search
            ? `No ${resource.singular} matches “${search}”.`
            : `There is no ${resource.singular} to show yet.`}
        </EmptyState>
      ) : (
        <>
          <RecordTable
            path={resource.path}
            nameLabel={fields.find(({ name }) => name === resource.nameField)?.label}
            columns={columns}
            records={records}
          />
          <Pager
            previous={{ label: "Previous", href: pageAt(page - 1) }}
            next={{ label: "Next", href: pageAt(page + 1) }}
          >
            {first + 1}–{first + records.length} of {total.toLocaleString("en-US")}
          </Pager>
        </>
      )}
    </>
  );
}
