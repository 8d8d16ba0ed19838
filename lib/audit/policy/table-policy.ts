import { escapeIdentifier, type ClientBase } from "pg";
import {
  tenantFields,
  type AnyPolicies,
  type LinkPolicy,
  type RecordPolicy,
} from "../../../packages/prisma/src/policy";
import { dataModelOf, type DataModel } from "../../../packages/prisma/src/prisma-internals";
import { keepRules, splitPath, type KeepRule } from "./keep-rules";

/** Where the triggers find a record of some type. All names are the database's. */
interface Target {
  table: string;
  type: string;
  module: string;
  tenant: string;
  key: string[];
  name?: string;
  workspace?: string;
}

/** A query for ids, as a format string that takes the organization and the starting record's id. */
interface Audience {
  target: Target;
  query: string;
}

export type Rule =
  KeepRule | { secret: true } | { bulky: true } | { flattened: string } | { references: Target };

/** What is known of another application's table, which can be altered without our knowing. */
export interface Attachment {
  /** The table that was attached: this one, or the one that it inherits from. */
  root: string;
  oid?: number;
  /** Each column's number, which a rename leaves alone. */
  numbers: Record<string, number>;
  formerNames?: string[];
}

export interface RowTablePolicy extends Target {
  /** The table's bare name, which is how an intent says what it is about. */
  model: string;
  /** For a table that has no tenant column. */
  organization?: string;
  attached?: Attachment;
  columns: string[];
  ignored: string[];
  rules: Record<string, Rule>;
  parents?: Record<string, Target>;
  audience?: Audience[];
}

export interface LinkTablePolicy {
  table: string;
  tenant: string;
  list: string;
  owner: Target;
  owner_column: string;
  item: Target;
  item_column: string;
  actions: LinkPolicy["actions"];
  audience?: Audience[];
}

/** A policy in the database's terms, from which its capture is written. */
export type TablePolicy = RowTablePolicy | LinkTablePolicy;

export interface CapturePlan {
  schema: string;
  tables: TablePolicy[];
  /** The tables of the models that are declared unaudited. */
  exempt: string[];
}

const BOOKKEEPING_FIELD = /^(created|updated|modified)_?(at|on|by(_?id)?)$/i;

export function secretColumns({ rules }: RowTablePolicy): string[] {
  return Object.keys(rules).filter((name) => "secret" in (rules[name] ?? {}));
}

export function qualifiedName(schema: string, table: string): string {
  return `${escapeIdentifier(schema)}.${escapeIdentifier(table)}`;
}

async function primaryKeys(owner: ClientBase, schema: string): Promise<Map<string, string[]>> {
  const { rows } = await owner.query<{ table: string; key: string[] }>(
    `select relname as table, array_agg(attname::text order by position) as key
     from pg_constraint
     join pg_class on pg_class.oid = conrelid
     join pg_namespace on pg_namespace.oid = relnamespace
     cross join unnest(conkey) with ordinality columns (number, position)
     join pg_attribute on attrelid = conrelid and attnum = number
     where contype = 'p' and nspname = $1
     group by relname`,
    [schema],
  );
  return new Map(rows.map(({ table, key }) => [qualifiedName(schema, table), key]));
}

class Translator {
  private readonly tenants: Map<string, string>;

  constructor(
    private readonly models: DataModel["models"],
    private readonly policies: AnyPolicies,
    private readonly schema: string,
    private readonly keys: Map<string, string[]>,
  ) {
    this.tenants = tenantFields(Object.keys(models), policies);
  }

  table(model: string): string {
    return qualifiedName(this.schema, this.models[model]?.dbName ?? model);
  }

  private fields(model: string): string[] {
    return (this.models[model]?.fields ?? [])
      .filter(({ kind }) => kind !== "object")
      .map(({ name }) => name);
  }

  private column(model: string, name: string): string {
    const field = this.models[model]?.fields.find((candidate) => candidate.name === name);
    if (!field || field.kind === "object") {
      throw new Error(
        `The audit policy of ${model} names ${name}, which is not one of its columns.`,
      );
    }
    return field.dbName ?? field.name;
  }

  private tenant(model: string): string {
    return this.column(model, this.tenants.get(model) ?? "");
  }

  private target(model: string): Target {
    const policy = this.policies[model];
    if (!policy || !("type" in policy)) {
      throw new Error(`An audit policy refers to ${model}, which is not audited as a record.`);
    }
    const table = this.table(model);
    const key = this.keys.get(table);
    if (!key) throw new Error(`${table} does not exist or has no primary key. Is it migrated?`);
    const name = policy.name && this.column(model, policy.name);
    const shown = policy.secret?.find((field) =>
      [name, ...key].includes(this.column(model, field)),
    );
    if (shown)
      throw new Error(`${model}.${shown} is shown in every entry, so it cannot be secret.`);
    const workspace =
      policy.workspace ?? this.fields(model).find((field) => field === "workspaceId");
    const tenant = this.tenant(model);
    return {
      table,
      type: policy.type,
      module: policy.module,
      tenant,
      key: key.length > 1 ? key.filter((column) => column !== tenant) : key,
      name,
      workspace: workspace && this.column(model, workspace),
    };
  }

  private byColumn<Value, Result>(
    model: string,
    byField: Partial<Record<string, Value>> | undefined,
    convert: (value: Value) => Result,
  ): Record<string, Result> {
    return Object.fromEntries(
      Object.entries(byField ?? {}).flatMap(([field, value]) =>
        value === undefined ? [] : [[this.column(model, field), convert(value)]],
      ),
    );
  }

  private audience(start: string, path: readonly PropertyKey[]): Audience {
    const quote = (name: string): string => escapeIdentifier(name).replaceAll("%", "%%");
    let [model, query] = [start, "%2$L"];
    for (const link of path.map(String)) {
      const policy = this.policies[link];
      const ends = policy && "list" in policy ? [policy.owner, policy.item] : [];
      const [near, far] = ends[0]?.[1] === model ? ends : ends.toReversed();
      if (near?.[1] !== model || !far) throw new Error(`${link} is not a link from ${model}.`);
      query = `select ${quote(this.column(link, far[0]))} from ${this.table(link).replaceAll("%", "%%")}
        where ${quote(this.tenant(link))} = %1$L and ${quote(this.column(link, near[0]))} in (${query})`;
      model = String(far[1]);
    }
    return { target: this.target(model), query };
  }

  rows(model: string, policy: RecordPolicy<string, PropertyKey>): RowTablePolicy {
    const target = this.target(model);
    const each = (fields: readonly string[] = [], rule: Rule): Record<string, Rule> =>
      Object.fromEntries(fields.map((field) => [this.column(model, field), rule]));
    const bookkeeping = this.fields(model).filter(
      (field) => BOOKKEEPING_FIELD.test(field) && !policy.kept?.includes(field),
    );
    return {
      ...target,
      model: this.models[model]?.dbName ?? model,
      audience: policy.audience?.map((path) => this.audience(model, path)),
      columns: this.fields(model).map((field) => this.column(model, field)),
      ignored: [
        target.tenant,
        ...[...bookkeeping, ...(policy.ignored ?? [])].map((field) => this.column(model, field)),
      ],
      rules: {
        ...keepRules(
          (policy.kept ?? []).map((path) => splitPath(path, (field) => this.column(model, field))),
        ),
        ...this.byColumn(model, { ...policy.parents, ...policy.references }, (other) => ({
          references: this.target(String(other)),
        })),
        ...this.byColumn(model, policy.flattened, (member) => ({ flattened: member })),
        ...each(policy.bulky, { bulky: true }),
        ...each(policy.secret, { secret: true }),
      },
      parents:
        policy.parents &&
        this.byColumn(model, policy.parents, (other) => this.target(String(other))),
    };
  }

  links(model: string, policy: LinkPolicy<string, PropertyKey>): LinkTablePolicy {
    return {
      table: this.table(model),
      tenant: this.tenant(model),
      list: policy.list,
      owner: this.target(String(policy.owner[1])),
      owner_column: this.column(model, policy.owner[0]),
      item: this.target(String(policy.item[1])),
      item_column: this.column(model, policy.item[0]),
      actions: policy.actions,
      audience: policy.audience?.map((path) => this.audience(String(policy.owner[1]), path)),
    };
  }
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
  const models = Object.fromEntries(
    Object.entries(dataModelOf(prisma).models).filter(([model]) => !leaveOut.includes(model)),
  );
  const translator = new Translator(models, policies, schema, await primaryKeys(owner, schema));
  const plan: CapturePlan = { schema, tables: [], exempt: [] };
  for (const [model, policy] of Object.entries(policies)) {
    if ("unaudited" in policy) plan.exempt.push(translator.table(model));
    else if ("list" in policy) plan.tables.push(translator.links(model, policy));
    else plan.tables.push(translator.rows(model, policy));
  }
  return plan;
}
