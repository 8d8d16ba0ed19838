import { z } from "zod";
import type { Viewer } from "../access/viewer";
import type { Json } from "../audit/entry";
import { delegateOf } from "./delegate";
import type { Field, Row } from "./fields/field";
import type { FormField, FormValues } from "./form";
import type { Resource } from "./resource";

export const PAGE_SIZE = 50;

export interface RecordView {
  id: string;
  name: string;
  values: FormValues;
}

export function isRecordId(id: string): boolean {
  return z.guid().safeParse(id).success;
}

function relationsOf({ fields }: Resource): Record<string, true> {
  return Object.fromEntries(
    Object.entries(fields).flatMap(([name, field]) => (field.isRelation ? [[name, true]] : [])),
  );
}

/** Only declared fields leave the server, and a secret only as the fact that it is set. */
export async function toView(resource: Resource, stored: Row): Promise<RecordView> {
  const row: Row = { ...stored, ...(await resource.present?.(stored)) };
  const values = Object.entries(resource.fields).map(([name, field]) => [
    name,
    field.read ? field.read(row[name]) : (row[name] as Json),
  ]);
  const name = resource.nameField ? String(row[resource.nameField]) : resource.plural;
  return { id: row.id, name, values: Object.fromEntries(values) };
}

export async function findRow(
  resource: Resource,
  id: string,
  client?: object,
): Promise<Row | undefined> {
  if (!resource.onePer && !isRecordId(id)) return undefined;
  const key = resource.onePer ?? "id";
  const row = await delegateOf(resource.model, client).findUnique({
    where: { [key]: id },
    include: relationsOf(resource),
  });
  return row ? { ...row, id: String(row[key]) } : undefined;
}

export async function listRecords(
  resource: Resource,
  { search, page, isTrash }: { search: string; page: number; isTrash: boolean },
): Promise<{ records: RecordView[]; total: number }> {
  const { nameField = "id", hasTrash } = resource;
  // Prisma hands % and _ to LIKE as they are.
  const contains = search.replaceAll("\0", "").replace(/[\\%_]/g, "\\$&");
  const matches = (resource.search ?? [nameField]).map((name) => ({
    [name]: { contains, mode: "insensitive" },
  }));
  const where = {
    ...(contains && { OR: matches }),
    ...(hasTrash && { deletedAt: isTrash ? { not: null } : null }),
  };
  const model = delegateOf(resource.model);
  const [rows, total] = await Promise.all([
    model.findMany({
      where,
      include: relationsOf(resource),
      orderBy: [{ [nameField]: "asc" }, { id: "asc" }],
      skip: (page - 1) * PAGE_SIZE,
      take: PAGE_SIZE,
    }),
    model.count({ where }),
  ]);
  return { records: await Promise.all(rows.map((row) => toView(resource, row))), total };
}

interface FormUse {
  viewer: Viewer;
  /** The values of the records on the page. Left out for a new record, or a command's dialog. */
  records?: FormValues[];
  isReadOnly?: boolean;
}

function valuesOf(name: string, records: FormValues[]): string[] {
  const values = records.flatMap((record) => record[name]);
  return [...new Set(values.filter((value) => typeof value === "string"))].filter(Boolean);
}

/**
 * The fields as the browser needs them, with the choices that exist right now. Where the viewer
 * cannot choose, those are only the ones that the records hold.
 */
export function formFields(
  fields: Record<string, Field>,
  { viewer, records, isReadOnly }: FormUse,
): Promise<FormField[]> {
  return Promise.all(
    Object.entries(fields).map(
      async ([name, { label, hint, required = false, editable, shownWhen, control }]) => {
        const isFixed = editable === "never" || (editable === "when new" && records !== undefined);
        const shownOnly = isFixed || isReadOnly ? valuesOf(name, records ?? []) : undefined;
        return {
          name,
          label,
          hint,
          isRequired: required,
          isFixed,
          shownWhen,
          control: typeof control === "function" ? await control({ viewer, shownOnly }) : control,
        };
      },
    ),
  );
}
