import { notFound } from "next/navigation";
import { Suspense, type ReactNode } from "react";
import { actAs, can, type Viewer } from "@/lib/access/viewer";
import { commandsOf, isOffered } from "@/lib/forms/commands";
import type { Row } from "@/lib/forms/fields/field";
import { initialValues } from "@/lib/forms/parse-values";
import { findRow, formFields, toView } from "@/lib/forms/read-records";
import { availableResources } from "@/lib/admin/registry";
import { permissionFor, type Resource } from "@/lib/forms/resource";
import { ActivityPanel } from "../audit/activity/activity-panel";
import { LinkTabs } from "../ui/link-tabs";
import { Page } from "../ui/page";
import { Skeleton } from "../../packages/react/src/ui/skeleton";
import { Tabs } from "../ui/tabs";
import { CommandButtons, type CommandAction, type CommandView } from "./command-buttons";
import type { PreviewAction } from "./form-preview";
import { PageLinks } from "./page-links";
import { RecordForm, type SaveAction } from "./record-form";

interface RecordDetailProps {
  viewer: Viewer;
  resource: Resource;
  id: string;
  save: SaveAction;
  run: CommandAction;
  preview: PreviewAction;
}

function offeredCommands(viewer: Viewer, resource: Resource, row: Row): Promise<CommandView[]> {
  return Promise.all(
    [...commandsOf(resource)]
      .filter(([, command]) => isOffered(resource, command, row, viewer))
      .map(async ([name, { label, description, permission, fields = {} }]) => ({
        name,
        label,
        description,
        isRemoval: permission === "delete" && name !== "restore",
        fields: await formFields(fields, { viewer }),
      })),
  );
}

/** The page of one record, whatever its type: its form, its commands and its activity. */
export async function RecordDetail({
  viewer,
  resource,
  id,
  save,
  run,
  preview,
}: RecordDetailProps): Promise<ReactNode> {
  const row = await actAs(viewer, () => findRow(resource, id));
  // Settings have no row until they are first saved.
  if (!row && !resource.onePer) notFound();
  const record = row
    ? await toView(resource, row)
    : { id, name: resource.plural, values: initialValues(resource.fields) };
  const lock = can(viewer, permissionFor(resource, "write"))
    ? row && resource.lockedBecause?.(row, viewer)
    : "You can view this, but not change it.";
  const use = { viewer, records: [record.values], isReadOnly: lock !== undefined };
  const [fields, commands] = await actAs(viewer, () =>
    Promise.all([
      formFields(resource.fields, use),
      row ? offeredCommands(viewer, resource, row) : [],
    ]),
  );

  const target = { resource: resource.path, id: record.id };
  const details = (
    <RecordForm
      key={resource.path}
      fields={fields}
      values={record.values}
      target={target}
      save={save}
      preview={
        resource.preview && !lock ? { fields: resource.preview.fields, load: preview } : undefined
      }
      lock={lock}
      submitLabel="Save changes"
    />
  );
  const activity = (
    <Suspense fallback={<Skeleton rows={4} />}>
      <ActivityPanel resourceType={resource.type} resourceId={record.id} source="trailbook" />
    </Suspense>
  );

  if (resource.group) {
    const tabs = availableResources()
      .filter(({ group }) => group === resource.group)
      .map(({ path, plural }) => ({ href: `/${path}`, label: plural }));
    return (
      <Page isNarrow title={resource.group} description={resource.description}>
        <LinkTabs label={resource.group} tabs={tabs} current={`/${resource.path}`} />
        {details}
        <h2 className="mt-8 mb-2 text-base font-semibold">Activity</h2>
        {activity}
      </Page>
    );
  }
  return (
    <Page
      isNarrow
      title={<bdi>{record.name}</bdi>}
      description={resource.onePer && resource.description}
      back={resource.onePer ? undefined : { href: `/${resource.path}`, label: resource.plural }}
      actions={
        <>
          <PageLinks viewer={viewer} links={row && resource.recordLinks?.(record.id, row)} />
          <CommandButtons recordName={record.name} target={target} commands={commands} run={run} />
        </>
      }
    >
      <Tabs
        label={resource.singular}
        tabs={[
          { name: "details", label: "Details", content: details },
          { name: "activity", label: "Activity", content: activity },
        ]}
      />
    </Page>
  );
}
