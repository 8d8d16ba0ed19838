// Policies that are declared in code name Prisma's models and fields. This says them as trailbook.json would.

import type { ClientBase } from "pg";
import { tenantFields, type AnyPolicies } from "../../../packages/prisma/src/policy";
import { dataModelOf, type DataModel } from "../../../packages/prisma/src/prisma-internals";
import { BOOKKEEPING, squeezed } from "./column-names";
import type { TableConfig } from "./config";
import { planTables } from "./plan-tables";
import { readCatalog } from "./read-catalog";
import { qualifiedName, type CapturePlan } from "./table-policy";

const tableIn = (models: DataModel["models"], model: PropertyKey): string =>
  models[String(model)]?.dbName ?? String(model);

function toTableConfig(
  models: DataModel["models"],
  model: string,
  policy: AnyPolicies[string],
  tenant = "",
): TableConfig {
  if ("unaudited" in policy) return policy;
  const fields = (models[model]?.fields ?? []).filter(({ kind }) => kind !== "object");
  const column = (name: string): string =>
    fields.find((field) => field.name === name)?.dbName ?? name;
  const table = (other: PropertyKey): string => tableIn(models, other);
  const byColumn = <Value>(
    byField: Partial<Record<string, Value>> = {},
    convert: (value: Value) => string,
  ): Record<string, string> =>
    Object.fromEntries(
      Object.entries(byField).flatMap(([field, value]) =>
        value === undefined ? [] : [[column(field), convert(value)]],
      ),
    );
  const shared = {
    tenant: column(tenant),
    audience: policy.audience?.map((path) => path.map(table)),
  };
  if ("list" in policy) {
    const { list, owner, item, actions } = policy;
    return {
      ...shared,
      list,
      actions,
      owner: [column(owner[0]), table(owner[1])],
      item: [column(item[0]), table(item[1])],
    };
  }
  const names = fields.map(({ name }) => name);
  const workspace = policy.workspace ?? names.find((name) => name === "workspaceId");
  const bookkeeping = names.filter(
    (name) => BOOKKEEPING.test(squeezed(name)) && !policy.kept?.includes(name),
  );
  return {
    ...shared,
    type: policy.type,
    module: policy.module,
    name: policy.name && column(policy.name),
    workspace: workspace && column(workspace),
    parents: byColumn(policy.parents, table),
    references: byColumn(policy.references, table),
    ignored: [...bookkeeping, ...(policy.ignored ?? [])].map(column),
    secret: policy.secret?.map(column),
    kept: policy.kept?.map((path) => path.replace(/^[^.]+/, column)),
    bulky: policy.bulky?.map(column),
    flattened: byColumn(policy.flattened, String),
  };
}

interface PlanOptions {
  prisma: object;
  policies: AnyPolicies;
  schema: string;
  /** Models that need no policy here. Any other without one is an error. */
  leaveOut?: string[];
}

/** Translates the policies of a Prisma client's models into those of their tables. */
export async function planCapture(
  owner: ClientBase,
  { prisma, policies, schema, leaveOut = [] }: PlanOptions,
): Promise<CapturePlan> {
  const { models } = dataModelOf(prisma);
  const tenants = tenantFields(
    Object.keys(models).filter((model) => !leaveOut.includes(model)),
    policies,
  );
  const declared = Object.entries(policies).map(
    ([model, policy]) =>
      [tableIn(models, model), toTableConfig(models, model, policy, tenants.get(model))] as const,
  );
  const config = { tenant: null, tables: Object.fromEntries(declared) };
  return {
    schema,
    tables: planTables({ config, catalog: await readCatalog(owner, schema) }),
    exempt: declared.flatMap(([table, { unaudited }]) =>
      unaudited ? qualifiedName(schema, table) : [],
    ),
  };
}
