// What trailbook.json may say. Its JSON Schema is made from this.

import { z } from "zod";

const name = z.string().min(1).max(200);
const columns = z.array(name);

const target = z.union([name, z.strictObject({ table: name, column: name })]);

const tenantPath = z.union([name, z.strictObject({ owner: name, column: name })]);

const linkEnd = z.tuple([name, name]);

const tableSchema = z.strictObject({
  unaudited: z.string().min(1).optional().describe("Why its changes are not recorded"),
  type: z
    .string()
    .regex(/^[^,*]{1,100}$/, "Use up to 100 characters, with no comma or star")
    .optional()
    .describe("Its entries' resource_type. Default: the table's name."),
  module: z
    .string()
    .regex(/^\w{1,50}(\.\w{1,50}){0,3}$/, "Use words joined by dots")
    .optional()
    .describe("Groups tables in the feed and in roles, as database.MODULE"),
  tenant: z
    .union([tenantPath, z.array(tenantPath).max(20), z.null()])
    .optional()
    .describe(
      "A column that holds the tenant's key or refers to a row that has a tenant, or the table and column that own this row. Several must agree. Null sends every row to the operator's log.",
    ),
  organization: name.optional().describe("The organization of every row, in place of a tenant"),
  key: columns.min(1).optional().describe("Default: the primary key"),
  name: z
    .union([name, columns.min(1)])
    .optional()
    .describe("The column or columns that people know a row by"),
  orName: name.optional().describe("The column that serves when the name is empty"),
  namedAfter: name
    .optional()
    .describe("A reference, or the owner's table, whose name the row goes by if it has none"),
  workspace: name.optional().describe("The column that holds a row's workspace"),
  softDelete: name.optional().describe("The time or flag that marks a row as deleted"),
  parents: z
    .record(name, target)
    .optional()
    .describe("References to records in whose history its entries also show"),
  references: z
    .record(name, target)
    .optional()
    .describe("Columns whose changes carry the name of the record that they refer to"),
  audience: z
    .array(columns.min(1).max(5))
    .max(10)
    .optional()
    .describe(
      "Paths of link tables. Its entries also show in the history of the records at each path's end.",
    ),
  ignored: columns.optional().describe("Never recorded"),
  secret: columns.optional().describe("Recorded without the value"),
  kept: columns
    .optional()
    .describe("Columns, or paths into JSON, that are recorded though they look secret"),
  bulky: columns.optional().describe("Recorded as a size"),
  flattened: z
    .record(name, z.string())
    .optional()
    .describe("JSON columns of which one member is shown"),
  link: columns.min(2).optional().describe("The columns of the two records that each row links"),
  list: name
    .optional()
    .describe("Makes it a link table, which is recorded as a list of this name on its owner"),
  owner: linkEnd
    .optional()
    .describe("For a list: the column that refers to its owner, and that table"),
  item: linkEnd
    .optional()
    .describe("For a list: the column that refers to an item, and that table"),
  actions: z
    .strictObject({ added: name, removed: name, both: name })
    .optional()
    .describe("For a list: its entries' actions"),
  undo: z
    .boolean()
    .optional()
    .describe("Allows its changes to be undone, past the application's own validation"),
  internal: z.boolean().optional().describe("Keeps its entries from viewer tokens"),
  columns: columns
    .optional()
    .describe("The columns that have been looked at. Trailbook keeps this list."),
});

export const configSchema = z.strictObject({
  $schema: z.string().optional(),
  tenant: name
    .nullable()
    .describe("The table whose rows are your customers. Null for a single organization."),
  auditNewTables: z
    .boolean()
    .optional()
    .describe("Whether a running server takes on new tables. Default: true."),
  timestampsAreUtc: z
    .boolean()
    .optional()
    .describe("Whether timestamps without a zone hold UTC, as Prisma's do"),
  tables: z.record(name, tableSchema).describe("By name, with the schema unless that is public"),
});

export type Config = z.infer<typeof configSchema>;
export type TableConfig = z.infer<typeof tableSchema>;
export type Target = z.infer<typeof target>;
export type TenantPath = z.infer<typeof tenantPath>;

export type Place = (string | number)[];

/** A mistake in the policies, and where it is. */
export class ConfigError extends Error {
  constructor(
    readonly place: Place,
    message: string,
  ) {
    super(message);
  }
}

export const tableOf = (given: Target): string => (typeof given === "string" ? given : given.table);

export const tenantPathsOf = ({ tenant }: TableConfig): TenantPath[] =>
  tenant ? [tenant].flat() : [];

export const referencesOf = ({ references, parents }: TableConfig): Record<string, Target> => ({
  ...references,
  ...parents,
});

/** A table's name may be `constructor`. */
export const own = <Value>(
  record: Record<string, Value> | undefined,
  key: string,
): Value | undefined => (record && Object.hasOwn(record, key) ? record[key] : undefined);
