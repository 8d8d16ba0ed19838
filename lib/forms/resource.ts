import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import type { AnyPolicies } from "../../packages/prisma/src/policy";
import type { Permission } from "../access/permissions";
import type { Viewer } from "../access/viewer";
import type { Transaction } from "../db/client";
import type { Prisma } from "../db/generated/client";
import { policies as ownPolicies } from "../db/policies";
import type { ModelName } from "./delegate";
import type { Field, Row } from "./fields/field";
import type { Outcome, Preview, Reveal } from "./form";

export type Values = Record<string, unknown>;

type Payload<Model extends ModelName> = Prisma.TypeMap["model"][Model]["payload"];
type FieldName<Model extends ModelName> = (
  keyof Payload<Model>["scalars"] | keyof Payload<Model>["objects"]
) &
  string;
type RowOf<Model extends ModelName> = Payload<Model>["scalars"] & Row;
type Subject<Name = Permission> = Name extends `${infer Prefix}:write` ? Prefix : never;

export interface Call<Record = Row> {
  tx: Transaction;
  viewer: Viewer;
  resource: Resource;
  row: Record;
}

/** Something to do to a record other than editing it. It gets a button, and a dialog to confirm. */
export interface Command<Record = Row> {
  label: string;
  /** What will happen, shown before it does. */
  description: string;
  /** Default: the resource's write permission. */
  permission?: Permission | "delete";
  /** What to ask for in the dialog. */
  fields?: { [name: string]: Field };
  /** Checked for the button, and again when the command runs. */
  applies?(row: Record, viewer: Viewer): boolean;
  run(call: Call<Record>, input: Values): Promise<Outcome | void>;
}

export interface PageLink {
  label: string;
  href: string;
  permission: Permission;
  isDownload?: boolean;
}

interface Declaration<Model extends ModelName, Name extends string, Stored> {
  model: Model;
  /** The first part of its pages' addresses. */
  path: string;
  singular: string;
  plural: string;
  description: string;
  icon: LucideIcon;
  /** Its heading in the sidebar, such as "Settings". */
  section: string;
  /** `teams` stands for `teams:read`, `teams:write` and `teams:delete`. */
  permissions: Subject;
  fields: Partial<Record<Name, Field>>;
  /** The list's columns, after the name. */
  columns?: Name[];
  /** The text fields that the list's search looks in. Default: the name. */
  search?: Name[];
  /** `delete` is there by default. */
  commands?: Record<string, Command<Stored>>;
  /** For a model with one row per organization: the field that holds it. There is no list then. */
  onePer?: Name;
  /** Resources in one group are the tabs of one page. */
  group?: string;
  /** Deleting sets `deletedAt`, and the list has a view of what was deleted. */
  hasTrash?: boolean;
  /** Changes can grant permissions, so they are checked against the viewer's own. */
  affectsAccess?: boolean;
  /** Links to other pages, from the list and from a record. */
  listLinks?: PageLink[];
  recordLinks?(id: string, row: Stored): PageLink[];
  /** The fields that a link to the form of a new record may fill in. */
  prefilled?: Name[];
  /** Ready-made records, offered below the list. Their values must be of prefilled fields. */
  templates?(
    viewer: Viewer,
  ): { name: string; description: string; values: Record<string, string> }[];
  /** Shown in the form, and worked out again when one of these fields changes. */
  preview?: { fields: Name[]; run(values: Values, viewer: Viewer): Promise<Preview> };
  /** Pages of its own, by the second part of their address. Each checks its own permission. */
  pages?: Record<string, { title: string; render(viewer: Viewer): Promise<ReactNode> }>;
  /** Why the viewer cannot edit this record, if they cannot. */
  lockedBecause?(row: Stored, viewer: Viewer): string | undefined;
  /** Throws a Refusal if the viewer may neither edit the record nor run a command on it. */
  guard?(call: Call<Stored>): Promise<void>;
  /** Data to store besides the form's, and perhaps a secret to show once. */
  onCreate?(
    data: Values,
    viewer: Viewer,
    tx: Transaction,
  ): Promise<{ data: Values; reveal?: Reveal }>;
  /** Data to store besides the form's. */
  onUpdate?(data: Values, row: Stored, tx: Transaction, viewer: Viewer): Values | Promise<Values>;
  /** Values to show in place of the stored ones, such as a lag for a position. */
  present?(row: Stored): Promise<Values>;
}

export interface Resource extends Declaration<ModelName, string, Row> {
  /** Its `resource_type` in the trail. */
  type: string;
  module: string;
  nameField: string | undefined;
  fields: Record<string, Field>;
}

/** Everything that the list, form and detail pages need to know about a model. */
export function defineResource<Model extends ModelName>(
  declaration: Declaration<Model, FieldName<Model>, RowOf<Model>>,
  policies: AnyPolicies = ownPolicies,
): Resource {
  const policy = policies[declaration.model];
  if (!policy || !("type" in policy))
    throw new Error(`${declaration.model} is not audited as a record.`);
  return {
    ...(declaration as Omit<Resource, "type" | "module" | "nameField">),
    type: policy.type,
    module: policy.module,
    nameField: policy.name,
  };
}

export function permissionFor(resource: Resource, verb: "read" | "write" | "delete"): Permission {
  return `${resource.permissions}:${verb}` as Permission;
}

export function recordPath(resource: Resource, id: string): string {
  return resource.onePer ? `/${resource.path}` : `/${resource.path}/${id}`;
}
